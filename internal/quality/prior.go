package quality

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Prior is the finding that the genes are too few, for their degrees of freedom, to fit the prior of a moderated t.
// Its weight then often comes out too large, and the p-values too small in the far tail.
type Prior struct {
	Genes, DF int
	List      string
}

// checkPrior judges the standard error of the variance of log s², from which the prior's weight follows.
// For m genes it is at least √((ψ‴ + 2ψ′²)/m), with the polygamma functions at df/2.
func checkPrior(s *residualSample, claims []claim) *Prior {
	const (
		mostError = 0.1   // 500 genes on 2 degrees of freedom have 0.15, and a false discovery rate of 13%.
		farTail   = 0.001 // At a level above this, the prior's weight matters little.
	)
	half := float64(s.design.DF()) / 2
	trigamma, pentagamma := mathext.Zeta(2, half), 6*mathext.Zeta(4, half)
	standardError := math.Sqrt((pentagamma + 2*trigamma*trigamma) / float64(s.tested))
	for _, c := range claims {
		trustsPrior := c.priorDF > 0 && c.tests != nil // A resampled list is exact with any prior.
		if trustsPrior && c.level < farTail && standardError > mostError {
			return &Prior{Genes: s.tested, DF: s.design.DF(), List: c.list}
		}
	}
	return nil
}
