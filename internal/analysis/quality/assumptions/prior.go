package assumptions

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/stats"
)

// Prior is the finding that the genes are too few, for their degrees of freedom, to fit the prior of a moderated t.
// Its weight then often comes out too large, and the p-values too small in the far tail.
type Prior struct {
	Genes, DF int
	List      *selection.Procedure
	// OfCounts says that no number of genes would do. On two degrees of freedom the prior outweighs the gene, and
	// real counts stray from it together: three pairs have a false discovery rate of 12% to 16%.
	OfCounts bool
}

func checkPrior(s *residualSample, claims []claim) *Prior {
	const farTail = 0.001 // At a level above this, the prior's weight matters little.
	for _, c := range claims {
		trustsPrior := c.priorDF > 0 && c.tests != nil // A resampled list is exact with any prior.
		if trustsPrior && c.level < farTail && !canFitPrior(s.evidence) {
			return &Prior{Genes: s.tested, DF: s.design.DF(), List: c.list, OfCounts: areScarceCounts(s.evidence)}
		}
	}
	return nil
}

// canFitPrior judges the standard error of the variance of log s², from which the prior's weight follows.
// For m genes it is at least √((ψ‴ + 2ψ′²)/m), with the polygamma functions at df/2.
func canFitPrior(e *evidence.Evidence) bool {
	const mostError = 0.1 // 500 genes on 2 degrees of freedom have 0.15, and a false discovery rate of 13%.
	half := float64(e.Design.DF()) / 2
	trigamma, pentagamma := mathext.Zeta(2, half), 6*mathext.Zeta(4, half)
	return math.Sqrt((pentagamma+2*trigamma*trigamma)/float64(len(e.Tested))) <= mostError && !areScarceCounts(e)
}

func areScarceCounts(e *evidence.Evidence) bool { return e.Libraries != nil && e.Design.DF() <= 2 }

// WantsModeration reports whether a run with each gene's own variance would find far more with a moderated one.
func WantsModeration(results *selection.Results) bool {
	const mostDF = 4
	e, tests := results.Evidence, results.Spec
	ownVariance := tests.Test == stats.T && tests.Variance == stats.Pooled
	small := e.Design.DF() <= mostDF && CheckReplicates(e.Design) == nil
	return ownVariance && small && canFitPrior(e)
}
