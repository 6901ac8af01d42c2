// Package approx compares numbers in tests.
//
// The usual check, math.Abs(got-want) > tolerance, is false when got is NaN, so
// it lets the worst result through. Here NaN is close to nothing, not even to
// NaN: a test that expects one says so with math.IsNaN. An infinity is close
// only to itself.
package approx

import (
	"math"
	"slices"
)

// Absolute reports whether |got − want| ≤ tolerance.
func Absolute(got, want, tolerance float64) bool {
	if math.IsInf(got, 0) || math.IsInf(want, 0) {
		return got == want
	}
	return math.Abs(got-want) <= tolerance
}

// Relative reports whether |got − want| ≤ tolerance·|want|. It suits p-values and variances.
func Relative(got, want, tolerance float64) bool {
	return Absolute(got, want, tolerance*math.Abs(want))
}

// Signed reports whether |got − want| ≤ tolerance·max(1, |want|). It suits
// estimates and t statistics, which cross zero.
func Signed(got, want, tolerance float64) bool {
	return Absolute(got, want, tolerance*max(1, math.Abs(want)))
}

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
