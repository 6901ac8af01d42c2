package selection

import (
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// The parts of the sentence "It assumes …". A list names all that its guarantee rests on.
const (
	independentGenes     = "independent genes"
	independentSamples   = "independent samples"
	normalErrors         = "normal errors"
	equalVariances       = "equal variances in all groups"
	equalSampleVariances = "equal variances in all samples"
	voomVariances        = "variances that depend on the count and not on the group"

	assumesOrdinaryTests = independentSamples + ", " + normalErrors + " and " + equalVariances
	anyDependence        = ", but nothing about the correlation of genes"
)

// assumes words what the p-values assume under an estimate of the variance, after the procedure's own assumptions.
func (in *Input) assumes(variance stats.Variance, own ...string) string {
	return words.And(append(own, in.testAssumptions(variance)...))
}

func (in *Input) testAssumptions(variance stats.Variance) []string {
	model := in.Evidence.Design.Model()
	if in.Rules.Tests.Test != stats.T {
		return []string{independentSamples, exchangeability(model)}
	}
	assumed := []string{independentSamples, normalErrors}
	switch {
	case variance == stats.Welch:
	case variance == stats.Voom:
		assumed = append(assumed, voomVariances)
	case model.Groups == nil:
		assumed = append(assumed, equalSampleVariances)
	case variance == stats.Pairwise:
		assumed = append(assumed, "equal variances in each contrast's two groups")
	default:
		assumed = append(assumed, equalVariances)
	}
	if variance == stats.Moderated || variance == stats.Trend || variance == stats.Voom {
		assumed = append(assumed, "genes whose variances follow the fitted prior")
	}
	return assumed
}

// exchangeability words what relabelling assumes. It needs no normal errors.
func exchangeability(model stats.Model) string {
	switch {
	case model.Groups != nil:
		return "that an unchanged gene has one distribution in all groups, spread included"
	case model.Slope != nil, model.Matrix != nil:
		return "that an unchanged gene has one distribution in all samples"
	}
	return "that an unchanged gene is symmetric about 0"
}

// levelAssumption words what the samples' normalisation assumes, or the lack of one, as a last clause.
func (in *Input) levelAssumption() string {
	switch normalisation := in.Rules.Normalisation; {
	case normalisation == choices.Steady:
		return "; and, to normalise, that a good share of the well-expressed genes do not change"
	case normalisation != "":
		return "; and, to normalise by " + normalisation + ", that about as many genes rise as fall"
	case in.Evidence.MeanIsTested:
		return "; and that an unchanged gene has the mean 0"
	}
	return "; and that the samples are on one level already"
}
