package catalog

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/ordering"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// drawTests draws p-values with ties, edges and gaps, and a key for each that may span 300 orders of magnitude.
func drawTests(t *rapid.T) (p, by []float64) {
	edges := rapid.SampledFrom([]float64{0, 1, 0.05, 0.025, 0.01, math.NaN()})
	value := rapid.OneOf(rapid.Float64Range(0, 1), rapid.Float64Range(0, 0.02), edges)
	p = rapid.SliceOfN(value, 0, 30).Draw(t, "p")
	for _, exponent := range rapid.SliceOfN(rapid.IntRange(-150, 150), len(p), len(p)).Draw(t, "by") {
		by = append(by, math.Pow10(exponent))
	}
	return p, by
}

func mustApply(t rapid.TB, method string, p []float64, s Settings) *Outcome {
	t.Helper()
	s.Alpha = 0.05
	out, err := Method(method).Apply(p, s)
	if err != nil {
		t.Fatal(method, err)
	}
	return out
}

func TestIdentities(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		p, by := drawTests(t)
		one := ordering.Options{K: 1}
		for _, c := range []struct {
			method   string
			settings Settings
			same     string
		}{
			{"lehmann-romano", Settings{Options: one}, "holm"},
			{"lehmann-romano", Settings{Options: one, SingleStep: true}, "bonferroni"},
			{"weighted-holm", Settings{By: by}, "holm"},
			{"weighted-bonferroni", Settings{By: by}, "bonferroni"},
			{"weighted-holm", Settings{By: by, Eta: math.Inf(1)}, "fixed-sequence"},
			{"ordered-kfwer", Settings{Options: one, By: by}, "fixed-sequence"},
			{"directional-sequence", Settings{By: by}, "fixed-sequence"},
		} {
			got, want := mustApply(t, c.method, p, c.settings), mustApply(t, c.same, p, Settings{By: by})
			sameAdjusted := got.Adjusted == nil || fmt.Sprintf("%.10g", got.Adjusted) == fmt.Sprintf("%.10g", want.Adjusted)
			if !slices.Equal(got.Selected, want.Selected) || !sameAdjusted {
				t.Fatalf("%s gives %v, and %s %v", c.method, got, c.same, want)
			}
		}
		got := mustApply(t, "guo-romano", p, Settings{Options: one, SingleStep: true})
		want := mustApply(t, "sidak", p, Settings{})
		for i := range p {
			if !math.IsNaN(p[i]) && !approx.Absolute(got.Adjusted[i], want.Adjusted[i], 1e-12) {
				t.Fatalf("guo-romano gives %v, and sidak %v", got, want)
			}
		}
	})
}

// consistent reports whether an adjusted p-value is missing just where p is, lies in [0, 1], and gives the decision.
func consistent(p, adjusted float64, selected bool) bool {
	if math.IsNaN(p) {
		return math.IsNaN(adjusted) && !selected
	}
	return adjusted >= 0 && adjusted <= 1 && selected == (adjusted <= 0.05)
}

func TestEveryMethodAtTheEdges(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		p, by := drawTests(t)
		present := slices.DeleteFunc(slices.Clone(p), math.IsNaN)
		var presentBy []float64
		for i := range p {
			if !math.IsNaN(p[i]) {
				presentBy = append(presentBy, by[i])
			}
		}
		s := Settings{Options: ordering.Options{K: rapid.IntRange(1, 40).Draw(t, "k")}, Eta: 3}
		for _, method := range Names(func(m *Procedure) bool { return m != ThreeStep }) {
			s.By = by
			out := mustApply(t, method, p, s)
			s.By = presentBy
			without := mustApply(t, method, present, s).Selected
			for i, selected := range out.Selected {
				switch {
				case out.Adjusted != nil && !consistent(p[i], out.Adjusted[i], selected):
					t.Fatalf("%s: test %d has p_adj = %v, and selected is %v", method, i, out.Adjusted[i], selected)
				case math.IsNaN(p[i]) && !selected:
				case math.IsNaN(p[i]) || selected != without[0]:
					t.Fatalf("%s: a missing p-value changes the decision on test %d", method, i)
				default:
					without = without[1:]
				}
			}
		}
	})
}

// BenchmarkMethods runs each procedure on one and on ten million p-values, a tenth of them tiny.
func BenchmarkMethods(b *testing.B) {
	for _, m := range []int{1e6, 1e7} {
		rng, p, by := random.Draw(1, 0), make([]float64, m), make([]float64, m)
		for i := range p {
			p[i], by[i] = rng.Float64(), rng.ExpFloat64()
			if i%10 == 0 {
				p[i], by[i] = p[i]*1e-9, by[i]+20
			}
		}
		for _, method := range Names(func(m *Procedure) bool { return m != ThreeStep }) {
			b.Run(fmt.Sprint(method, "/", m), func(b *testing.B) {
				for b.Loop() {
					mustApply(b, method, p, Settings{By: by, Eta: 2})
				}
			})
		}
		b.Run(fmt.Sprint("three-step/", m), func(b *testing.B) {
			for b.Loop() {
				tests := hierarchical.Tests{Contrasts: 4, P: p, Sign: by}
				if _, err := hierarchical.ThreeStep(tests, hierarchical.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
