package choices

import (
	"cmp"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The defaults of --alpha and --k.
const (
	DefaultAlpha = 0.05
	DefaultK     = 10
)

// DefaultMinCount is the default of --min-count, and of edgeR's filterByExpr.
const DefaultMinCount = 10.0

const largestK = 1_000_000

// CheckRates refuses an --alpha or a --k that no error rate can have.
func CheckRates(alpha float64, k int) error {
	return cmp.Or(
		refusal.If(!(alpha > 0 && alpha < 1), "--alpha is %v, but must lie between 0 and 1; 5%% is 0.05", alpha),
		refusal.If(k < 1 || k > largestK,
			"--k is %d, but must be from 1 to %s: the k-FWER is the chance of k or more false calls",
			k, words.Int(largestK)),
	)
}
