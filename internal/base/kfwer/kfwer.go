// Package kfwer has the steps of the two step-down procedures that bound the chance of k or more false rejections.
// Package screening adjusts every p-value by them. The report only counts the rejections, which takes far less work.
package kfwer

import "gonum.org/v1/gonum/mathext"

// A Bound returns the smallest α at which p passes, among n hypotheses that may be true.
type Bound func(p, k, n float64) float64

// MayBeTrue returns n for the i-th of m steps. If the k-th error comes there, at least i − k hypotheses are false.
func MayBeTrue(k, i, m float64) float64 { return min(m, m+k-i) }

// LehmannRomano is np/k, which is Markov's bound on the chance of k p-values at or under p.
func LehmannRomano(p, k, n float64) float64 { return p * n / k }

// GuoRomano is that chance itself for independent p-values: P(Binomial(n, p) ≥ k).
func GuoRomano(p, k, n float64) float64 {
	switch {
	case k > n:
		return 0
	case n*p > 3*k+100: // The binomial falls short of k with a chance under 1e-17.
		return 1
	}
	return mathext.RegIncBeta(k, n-k+1, min(max(p, 0), 1))
}

// Rejections returns the number of ascending p-values that pass before the first fails.
func (b Bound) Rejections(ascending []float64, k int, alpha float64) int {
	for passed, p := range ascending {
		n := MayBeTrue(float64(k), float64(passed+1), float64(len(ascending)))
		if LehmannRomano(p, float64(k), n) > alpha && b(p, float64(k), n) > alpha { // No Bound is above Markov's.
			return passed
		}
	}
	return len(ascending)
}
