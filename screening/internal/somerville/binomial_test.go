package somerville

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

// The sums here run over every value of gonum's binomial, with no short cut.
func TestBinomialSumsMatchFullOnes(t *testing.T) {
	t.Parallel()
	for _, n := range []int{1, 12, 900} {
		for _, p := range []float64{0.001, 0.3, 0.9} {
			mean := func(f func(v float64) float64) (sum float64) {
				for v := range n + 1 {
					sum += distuv.Binomial{N: float64(n), P: p}.Prob(float64(v)) * f(float64(v))
				}
				return sum
			}
			for _, k := range []int{1, 4, 280} {
				want := distuv.Binomial{N: float64(n), P: p}.Survival(float64(k - 1))
				if got := atLeast(k, n, p); !approx.Absolute(got, want, 1e-10) {
					t.Errorf("P(Binomial(%d, %v) ≥ %d) = %v, want %v", n, p, k, got, want)
				}
				want = mean(func(v float64) float64 { return v / (float64(k) + v) })
				if got := singleStepFDR(n+k, k, p); !approx.Relative(got, want, 1e-6) {
					t.Errorf("the FDR of %d true and %d false tests at %v is %v, want %v", n, k, p, got, want)
				}
			}
		}
	}
}

// Whatever the correlation, one statistic on its own is Student's t.
func TestTheQuadratureGivesEachStatisticItsTail(t *testing.T) {
	t.Parallel()
	for _, null := range []Distribution{
		{DF: math.Inf(1)}, {DF: 7}, {DF: math.Inf(1), Rho: 0.5}, {DF: 19, Rho: 0.3, OneSided: true},
	} {
		null.Prepare()
		for _, critical := range []float64{0.5, 2, 4} {
			got := null.mean(func(_ int, n node) float64 { return null.exceed(n, critical) })
			if want := null.P(critical); !approx.Relative(got, want, 1e-4) {
				t.Errorf("df = %v, ρ = %v: the tail at %v is %v, want %v", null.DF, null.Rho, critical, got, want)
			}
			if back := null.Statistic(null.P(critical)); !approx.Relative(back, critical, 1e-9) {
				t.Errorf("df = %v: the p-value of %v leads back to %v", null.DF, critical, back)
			}
		}
	}
}
