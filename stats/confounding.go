package stats

import (
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// explainConfounding returns the refusal of a model whose effects cannot be estimated.
func explainConfounding(m Model) error {
	var tested string
	if m.Slope != nil {
		tested = words.Quote(m.Slope.Name)
	} else {
		tested = "the groups of " + words.Quote(m.Groups.Name)
	}
	terms := confounders(m)
	switch len(terms) {
	case 0:
		return fmt.Errorf("%s is the same in every sample, so it has no slope", tested)
	case 1:
		return fmt.Errorf("%s is confounded with %s: their effects cannot be told apart; leave that term out",
			terms[0], tested)
	default:
		return fmt.Errorf("%s together are confounded with %s: "+
			"their effects cannot be told apart; leave one of them out", words.And(terms), tested)
	}
}

// confounders returns the quoted names of nuisance terms that together hide the effects, and
// of which none can be spared.
func confounders(m Model) []string {
	m = m.withNeededTerms()
	var names []string
	for _, block := range m.Blocks {
		names = append(names, words.Quote(block.Name))
	}
	for _, covariate := range m.Covariates {
		names = append(names, words.Quote(covariate.Name))
	}
	return names
}

// withNeededTerms drops, from the last nuisance term back, each that is not needed to hide the effects.
func (m Model) withNeededTerms() Model {
	for i := range slices.Backward(m.Covariates) {
		fewer := m
		fewer.Covariates = without(m.Covariates, i)
		if fewer.hidesEffects() {
			m = fewer
		}
	}
	for i := range slices.Backward(m.Blocks) {
		fewer := m
		fewer.Blocks = without(m.Blocks, i)
		if fewer.hidesEffects() {
			m = fewer
		}
	}
	return m
}

func (m Model) hidesEffects() bool {
	matrix, err := m.matrix()
	return err == nil && !completeBasis(matrix).estimable
}

// without returns a copy of terms that lacks the i-th.
func without[Term any](terms []Term, i int) []Term {
	return slices.Delete(slices.Clone(terms), i, i+1)
}
