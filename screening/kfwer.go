package screening

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/mathext"
)

// KFWEROptions tune a procedure that bounds the chance of K or more false rejections.
type KFWEROptions struct {
	K          int  // Zero means 10.
	SingleStep bool // Use the first level throughout.
}

// adjust steps down, given the smallest α at which p passes among n hypotheses that may be true.
func (o KFWEROptions) adjust(p []float64, smallestAlpha func(p, k, n float64) float64) ([]float64, error) {
	if o.K < 0 {
		return nil, fmt.Errorf("k is %d, but must be at least 1", o.K)
	}
	k := float64(cmp.Or(o.K, 10))
	return stepDown(p, func(p, i, m float64) float64 {
		if o.SingleStep {
			return smallestAlpha(p, k, m)
		}
		// If the k-th error comes at the i-th step, at least i−k hypotheses are false.
		return smallestAlpha(p, k, min(m, m+k-i))
	}), nil
}

// LehmannRomano returns the adjusted p-values of Lehmann and Romano (2005): a
// step-down with the levels kα/min(m, m+k−i). It holds under any dependence.
func LehmannRomano(p []float64, opt KFWEROptions) ([]float64, error) {
	return opt.adjust(p, func(p, k, n float64) float64 { return p * n / k })
}

// GuoRomano returns the adjusted p-values of Guo and Romano (2007): a step-down
// whose levels are the α-quantiles of Beta(k, min(m, m+k−i)−k+1). It assumes
// independent tests. With k > m there cannot be k errors, and every result is 0.
func GuoRomano(p []float64, opt KFWEROptions) ([]float64, error) {
	return opt.adjust(p, func(p, k, n float64) float64 {
		switch {
		case k > n:
			return 0
		case n*p > 3*k+100: // The binomial falls short of k with a chance under 1e-17.
			return 1
		}
		return mathext.RegIncBeta(k, n-k+1, min(max(p, 0), 1)) // P(Binomial(n, p) ≥ k).
	})
}
