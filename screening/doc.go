// Package screening has the multiple testing procedures that rank hypotheses
// by their p-values.
//
// Results are in the order of the input, which is never changed. A NaN is a
// missing p-value: it is not counted as a test, and its result is NaN. A
// hypothesis is rejected when its adjusted p-value is at most α.
//
// In the formulas, m is the number of tests, and i is the rank of a p-value, from 1.
package screening
