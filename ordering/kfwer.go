package ordering

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// Jumps returns J(k, α) of Finos and Farcomeni: the largest J with
// P(Binomial(J+k−1, α) ≥ k) ≤ α. It is 0 unless k ≥ 1 and 0 < α < 1.
func Jumps(k int, alpha float64) int {
	switch {
	case k < 1 || !(alpha > 0 && alpha < 1):
		return 0
	case k == 1:
		return 1 // The bound holds with equality, which rounding could break.
	}
	// A binomial whose mean is k or more reaches k at least half of the time,
	// and one with 50 times that mean all but surely.
	beyond := int(min(50*float64(k)/alpha, math.MaxInt/2))
	// J is the first j for which one more failure, j+1, would break the bound.
	return sort.Search(beyond, func(j int) bool {
		const rounding = 1 + 1e-12
		tail := mathext.RegIncBeta(float64(k), float64(j+1), alpha) // P(Binomial(j+k, α) ≥ k).
		return tail > alpha*rounding
	})
}

// KFWER starts the ordered procedure of Finos and Farcomeni. It rejects each
// hypothesis with p ≤ level, and stops at the J(k, α)-th that fails. The chance
// of k or more false rejections is then at most α.
//
// It reads K, Level and Dependence. The level is α for Independent, and kα/(J+k−1) for Any.
func KFWER(opt Options) (*Walk, error) {
	opt, err := opt.complete(Independent, Any)
	if err != nil {
		return nil, err
	}
	jumps := Jumps(opt.K, opt.Alpha)
	level := opt.Alpha
	switch {
	case opt.Level != 0:
		level = opt.Level
	case opt.Dependence == Any:
		level *= float64(opt.K) / float64(jumps+opt.K-1)
	}
	return &Walk{opt: opt, level: atLevel(level), stop: atFailure(jumps), lastLevel: level}, nil
}
