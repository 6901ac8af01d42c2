package selection

import (
	"slices"

	"github.com/gxpipe/gxpipe/stats"
)

// An Assumption is something that a guarantee rests on. A list names all of its own.
type Assumption int

// The assumptions.
const (
	IndependentGenes Assumption = iota
	// Beyond what a random effect allows for. That has one correlation for all genes, or else any for each.
	IndependentSamples
	IndependentSubjects
	Exchangeable // An unchanged gene's values may be relabelled.
	NormalErrors
	EqualVariances // Beyond what sample weights allow for.
	EqualPairwise  // Only in each contrast's two groups.
	VoomVariances
	PriorFits

	ExchangeableWherePermuted
	NormalWhereRotated

	AnyDependence            // Nothing is assumed of the genes' correlation.
	ResidualsShowCorrelation // That is the calibration's.
	IndependentContrasts     // Only the directions need it.
)

var ordinaryT = []Assumption{IndependentSamples, NormalErrors, EqualVariances}

// assumes returns a procedure's own assumptions, and those of the run's p-values under an estimate of the variance.
func (in *Input) assumes(variance stats.Variance, own ...Assumption) []Assumption {
	if in.Spec.Test != stats.T {
		return append(own, IndependentSamples, Exchangeable)
	}
	assumed := slices.Concat(own, []Assumption{IndependentSamples, NormalErrors})
	switch variance {
	case stats.Pooled:
		return append(assumed, EqualVariances)
	case stats.Pairwise:
		return append(assumed, EqualPairwise)
	case stats.Moderated, stats.Trend:
		return append(assumed, EqualVariances, PriorFits)
	case stats.Voom:
		return append(assumed, VoomVariances, PriorFits)
	}
	return assumed
}
