package ordering

import (
	"math"
	"testing"
)

// The levels are worked out from the papers' formulas, for m = 4 and α = 0.1, when the hypotheses go: rejected, rejected, kept.
func TestLevels(t *testing.T) {
	weights := func(i int) float64 { return []float64{0.4, 0.3, 0.2, 0.1}[i] }
	for name, c := range map[string]struct {
		start func(Options) (*Walk, error)
		opt   Options
		want  []float64
	}{
		"fallback":              {Fallback, Options{Weight: weights}, []float64{0.04, 0.07, 0.09, 0.01}},
		"qiu":                   {Qiu, Options{}, []float64{0.025, 0.1 / 3, 0.05, 0.05}},
		"fallback-fdr":          {FallbackFDR, Options{}, []float64{0.1 / 3.7, 0.2 / 2.9, 0.3 / 2.1, 0.3 / 2.2}},
		"fallback-fdr positive": {FallbackFDR, Options{Dependence: Positive}, []float64{0.025, 0.05 * 4 / 3, 0.15, 0.075}},
		"fallback-fdr any":      {FallbackFDR, Options{Dependence: Any}, []float64{0.025, 0.05 * 4 / 3 / 1.25, 0.15 / (19.0 / 12), 0.075 / (25.0 / 12)}},
		"lynch":                 {Lynch, Options{Acceptances: 2}, []float64{0.1 / 1.9, 0.1, 0.3 / 2.1, 0.3 / 2.2}},
		"lynch any":             {Lynch, Options{Acceptances: 2, Dependence: Any}, []float64{0.05, 0.05, 0.075, 0.15}},
		"directional any":       {DirectionalSequence, Options{Dependence: Any}, []float64{0.1, 0.05, 0.025}},
		"directional equal":     {DirectionalSequence, Options{Constant: Equal}, []float64{0.04, 0.04, 0.04}},
		"farcomeni-finos":       {FarcomeniFinos, Options{}, []float64{0.1, 0.1, 0.1, 0.1}},
		"k-FWER any":            {KFWER, Options{K: 2, Dependence: Any}, []float64{0.04, 0.04, 0.04, 0.04}},
	} {
		c.opt.Alpha, c.opt.Tests = 0.1, 4
		w, err := c.start(c.opt)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range c.want {
			if w.Next([]float64{0, 0, 1, 1}[i]); w.Tested() != i+1 || math.Abs(w.Level()-want) > 1e-15 {
				t.Errorf("%s: level %d is %v, want %v", name, i+1, w.Level(), want)
			}
		}
		if !w.Stopped() || w.Next(0) {
			t.Errorf("%s goes on after its end", name)
		}
	}
}

func TestWeightsMaySpan600OrdersOfMagnitude(t *testing.T) {
	adjusted, err := WeightedHolm([]float64{0.01, 0.02, 0.03, 0}, []float64{1, 1e300, 1e-300, 0}, 8)
	if want := []float64{0.02, 0.02, 0.03, 1}; err != nil || adjusted[0] != want[0] || adjusted[1] != want[1] || adjusted[2] != want[2] || adjusted[3] != want[3] {
		t.Errorf("got %v (%v), want %v", adjusted, err, want)
	}
}
