package hierarchical_test

import (
	"math"
	"testing"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// One run's adjusted p-values must give the calls that the three steps make at any other α.
func TestAdjustedPValuesGiveTheCallsAtEveryAlpha(t *testing.T) {
	t.Parallel()
	for trial := range 300 {
		rng := random.Draw(1, trial)
		tests := hierarchical.Tests{Contrasts: 1 + rng.IntN(4)}
		for range tests.Contrasts * rng.IntN(150) {
			p := []float64{math.Pow(rng.Float64(), 6), rng.Float64(), 0, 1, math.NaN(), 0.00123}[max(0, rng.IntN(12)-6)]
			tests.P, tests.Sign = append(tests.P, p), append(tests.Sign, rng.NormFloat64())
		}
		opt := hierarchical.Options{
			FDR: []hierarchical.FDR{hierarchical.BH, hierarchical.BY}[trial%2],
			Within: []hierarchical.Within{
				hierarchical.Holm, hierarchical.Hochberg, hierarchical.Bonferroni, hierarchical.FixedSequence,
			}[trial/2%4],
		}
		first, err := hierarchical.ThreeStep(tests, opt)
		opt.Alpha = 0.001 + 0.5*rng.Float64()
		other, otherErr := hierarchical.ThreeStep(tests, opt)
		if err != nil || otherErr != nil || other.R != series.Count(other.Screened, true) {
			t.Fatal(err, otherErr, other)
		}
		for i, adjusted := range first.Adjusted {
			if math.IsNaN(adjusted) != math.IsNaN(tests.P[i]) {
				t.Fatalf("trial %d, test %d: p = %v is adjusted to %v", trial, i, tests.P[i], adjusted)
			}
			called := other.Screened[i/tests.Contrasts] && other.Within[i] <= other.Level
			if (adjusted <= opt.Alpha) != called || (other.Direction[i] != hierarchical.None) != called {
				t.Fatalf("trial %d, test %d: adjusted p = %v at α = %v, but called is %v",
					trial, i, adjusted, opt.Alpha, called)
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	t.Parallel()
	good := hierarchical.Tests{Contrasts: 1, P: []float64{0.5}, Sign: []float64{1}}
	for _, c := range []struct {
		hierarchical.Tests
		hierarchical.Options
	}{
		{Tests: hierarchical.Tests{Contrasts: 2, P: good.P, Sign: good.Sign}},
		{Tests: hierarchical.Tests{Contrasts: 1, P: []float64{1.5}, Sign: good.Sign}},
		{good, hierarchical.Options{Alpha: 1}},
		{good, hierarchical.Options{Within: hierarchical.Dunnett}},
		{good, hierarchical.Options{Screen: hierarchical.ScreenGiven}},
	} {
		if _, err := hierarchical.ThreeStep(c.Tests, c.Options); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}
