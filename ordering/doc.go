// Package ordering has the multiple testing procedures that follow an order or
// weights, rather than the ranks of the p-values.
//
// The guarantees hold only if the order is fixed beforehand, or is independent
// of the p-values of the true hypotheses, as the order by M2 is. A NaN is a
// missing p-value: it is not counted as a test and is never rejected.
//
// In the formulas, m is the number of tests planned, i is the place of a
// hypothesis in the order, from 1, and Rᵢ is the number of rejections before it.
package ordering
