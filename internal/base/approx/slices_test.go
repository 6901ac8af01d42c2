package approx_test

import (
	"math"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestSlicesAllowNaNOnlyWhereItIsWanted(t *testing.T) {
	nan := math.NaN()
	want := []float64{100, nan}
	if !approx.Slices([]float64{100.5, nan}, want, 0.01) {
		t.Error("a close value and a missing one are refused")
	}
	for _, got := range [][]float64{{102, nan}, {nan, nan}, {100, 0}, {100}, nil} {
		if approx.Slices(got, want, 0.01) {
			t.Errorf("%v passes for %v", got, want)
		}
	}
}
