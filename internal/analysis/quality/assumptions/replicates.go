package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// Real samples differ from each other in whole sets of genes at once. These two findings are of designs in which
// one such difference passes for the effect too often. docs/validation.md has the error rates behind their limits.

// Few is the finding that a study has too few replicates for any error rate to hold.
type Few struct {
	Replicates int
	Subjects   bool // The replicates are the levels of --random, since each lies within a group.
}

// CheckReplicates returns nil unless the design is no larger than two against two.
func CheckReplicates(design *stats.Design) *Few {
	const mostReplicates = 4
	model, df := design.Model(), design.DF()
	few := &Few{Replicates: model.Samples}
	if model.Random != nil && agreeWithin(*model.Random, model) {
		few = &Few{Replicates: len(model.Random.Levels), Subjects: true}
		df -= model.Samples - few.Replicates
	}
	if df < 2 || df == 2 && few.Replicates <= mostReplicates {
		return few
	}
	return nil
}

// Leverage is the finding that a contrast rests on one sample, so that whatever sets that apart seems an effect.
type Leverage struct {
	Contrast, Sample string
	Share            float64 // Of the estimate's variance, that which comes from the sample.
	Risks            Risks

	// The remedies:
	Predictor  string // A number of the model, if the sample would weigh less on the scale of its logarithm.
	CanPermute bool
}

// mostLeverage is the largest share of one sample that is safe.
const mostLeverage = 0.5

func checkLeverage(e *evidence.Evidence, claims []claim) *Leverage {
	found := &Leverage{Share: mostLeverage}
	for _, c := range claims {
		if c.test == stats.T { // Ranks and permutations allow for an odd sample.
			found.Risks = append(found.Risks, c.list)
		}
	}
	for i, contrast := range e.Design.Contrasts() {
		sample, share := heaviest(e.Design.Influence(i))
		if share > found.Share {
			found.Contrast, found.Sample, found.Share = contrast.Name, e.Samples[sample], share
		}
	}
	if found.Risks == nil || found.Contrast == "" {
		return nil
	}
	found.CanPermute = canPermute(e.Design)
	_, predictors := models.Terms(e.Design.Model())
	for _, predictor := range predictors {
		if logarithmEvens(predictor.Values, slices.Index(e.Samples, found.Sample)) {
			found.Predictor = predictor.Name
		}
	}
	return found
}

// heaviest returns the sample with the largest weight a in an estimate, and its a²/Σa².
func heaviest(weights []float64) (sample int, share float64) {
	squares := floats.MulTo(make([]float64, len(weights)), weights, weights)
	sample = floats.MaxIdx(squares)
	return sample, squares[sample] / floats.Sum(squares)
}

// logarithmEvens reports whether a predictor is never negative, and has a sample alone at its far, upper end.
func logarithmEvens(predictor []float64, sample int) bool {
	lowest, highest := series.Range(predictor)
	mean := series.Mean(predictor)
	isAloneAtTop := predictor[sample] == highest && series.Count(predictor, highest) == 1
	return lowest >= 0 && isAloneAtTop && highest-mean > mean-lowest
}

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
