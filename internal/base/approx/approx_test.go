package approx

import (
	"math"
	"testing"
)

func TestComparisons(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	const tolerance = 0.01
	for _, c := range []struct {
		got, want                  float64
		absolute, relative, signed bool
	}{
		{0, 0, true, true, true},
		{0.002, 0.001, true, false, true},
		{100.5, 100, false, true, true},
		{-1, 1, false, false, false},
		{inf, inf, true, true, true},
		{1, inf, false, false, false},
		{-inf, inf, false, false, false},
		{nan, 1, false, false, false},
		{1, nan, false, false, false},
		{nan, nan, false, false, false},
	} {
		got := [3]bool{
			Absolute(c.got, c.want, tolerance),
			Relative(c.got, c.want, tolerance),
			Signed(c.got, c.want, tolerance),
		}
		want := [3]bool{c.absolute, c.relative, c.signed}
		if got != want {
			t.Errorf("%v against %v: absolute, relative and signed are %v, want %v", c.got, c.want, got, want)
		}
	}
}
