package screening

import (
	"cmp"
	"fmt"

	"github.com/gxpipe/gxpipe/internal/base/kfwer"
)

// KFWEROptions tune a procedure that bounds the chance of K or more false rejections.
type KFWEROptions struct {
	K          int  // Zero means 10.
	SingleStep bool // Use the first level throughout.
}

// adjust steps down, given the smallest α at which p passes among n hypotheses that may be true.
func (o KFWEROptions) adjust(p []float64, smallestAlpha kfwer.Bound) ([]float64, error) {
	if o.K < 0 {
		return nil, fmt.Errorf("k is %d, but must be at least 1", o.K)
	}
	k := float64(cmp.Or(o.K, 10))
	return stepDown(p, func(p, i, m float64) float64 {
		if o.SingleStep {
			return smallestAlpha(p, k, m)
		}
		return smallestAlpha(p, k, kfwer.MayBeTrue(k, i, m))
	}), nil
}

// LehmannRomano returns the adjusted p-values of Lehmann and Romano (2005): a
// step-down with the levels kα/min(m, m+k−i). It holds under any dependence.
func LehmannRomano(p []float64, opt KFWEROptions) ([]float64, error) {
	return opt.adjust(p, kfwer.LehmannRomano)
}

// GuoRomano returns the adjusted p-values of Guo and Romano (2007): a step-down
// whose levels are the α-quantiles of Beta(k, min(m, m+k−i)−k+1). It assumes
// independent tests. With k > m there cannot be k errors, and every result is 0.
func GuoRomano(p []float64, opt KFWEROptions) ([]float64, error) {
	return opt.adjust(p, kfwer.GuoRomano)
}
