package series

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestSumTakesEveryValueOnce(t *testing.T) {
	var powers []float64
	for n := range 11 {
		if got, want := Sum(powers), math.Ldexp(1, n)-1; got != want {
			t.Errorf("the sum of %v is %v, want %v", powers, got, want)
		}
		powers = append(powers, math.Ldexp(1, n))
	}
}

func TestMissingValuesAreLeftOut(t *testing.T) {
	x := []float64{1, math.NaN(), 6}
	if Present(x) != 2 || Mean(x) != 3.5 {
		t.Errorf("%v has %d values with the mean %v", x, Present(x), Mean(x))
	}
	if none := Missing(3); len(none) != 3 || Present(none) != 0 || !math.IsNaN(Mean(none)) {
		t.Errorf("%v has %d values with the mean %v", none, Present(none), Mean(none))
	}
}

// The values are R's digamma(n + 1) − digamma(1). Above a million a series replaces the sum.
func TestHarmonicMatchesR(t *testing.T) {
	for n, want := range map[int]float64{
		0: 0, 1: 1, 10: 2.92896825397, 1e6: 14.3927267229, 1e6 + 1: 14.3927277229, 5e7: 18.3047492383,
	} {
		if got := Harmonic(n); !approx.Relative(got, want, 1e-11) {
			t.Errorf("H(%d) = %v, want %v", n, got, want)
		}
	}
}

func TestSubmatrixFollowsTheGivenOrders(t *testing.T) {
	y := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	if got := Submatrix(y, []int{1, 0}, []int{2, 0}).RawMatrix().Data; !slices.Equal(got, []float64{6, 4, 3, 1}) {
		t.Errorf("got %v", got)
	}
	if got := Submatrix(y, nil, Indices(3)); got != nil {
		t.Errorf("no rows give %v", got)
	}
}
