package assumptions

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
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
