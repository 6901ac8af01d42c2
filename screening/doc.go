// Package screening has the multiple testing procedures that rank hypotheses
// by their p-values.
//
// Results are in the order of the input, which is never changed. A NaN is a
// missing p-value: it is not counted as a test, and its result is NaN. A
// hypothesis is rejected when its adjusted p-value is at most α.
package screening
