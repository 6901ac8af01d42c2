package approx

import (
	"math"
	"slices"
)

// Slices reports whether got is as long as want, and each value is Relative to its own within
// the tolerance. A NaN in want stands for a missing value, and got must have one in the same place.
func Slices(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(got, want float64) bool {
		if math.IsNaN(want) {
			return math.IsNaN(got)
		}
		return Relative(got, want, tolerance)
	})
}
