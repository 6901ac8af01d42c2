package stats

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// explainConfounding returns the refusal of a model whose effects cannot be estimated.
func explainConfounding(m Model) error {
	var tested string
	if m.Slope != nil {
		tested = words.Quote(m.Slope.Name)
	} else {
		tested = "the groups of " + words.Quote(m.Groups.Name)
	}
	terms := quoted(m.withNeededTerms().termNames())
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

// termNames returns the names of the blocks and the covariates.
func (m Model) termNames() (names []string) {
	for _, block := range m.Blocks {
		names = append(names, block.Name)
	}
	for _, covariate := range m.Covariates {
		names = append(names, covariate.Name)
	}
	return names
}

func quoted(names []string) (all []string) {
	for _, name := range names {
		all = append(all, words.Quote(name))
	}
	return all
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
	return err == nil && !linear.Factor(matrix).Estimable
}

// without returns a copy of terms that lacks the i-th.
func without[Term any](terms []Term, i int) []Term {
	return slices.Delete(slices.Clone(terms), i, i+1)
}

// A NotEstimableError is the refusal of a contrast of a [Matrix] that the samples cannot estimate. Some combination
// of Columns is 0 in every sample, or is also one of Terms, and the contrast's value depends on that combination.
type NotEstimableError struct {
	Contrast string   // The first that cannot be estimated.
	Columns  []string // Of the Matrix, in its order. One alone, with no Terms, is 0 in every sample.
	Terms    []string // The Blocks and Covariates that take part, of which none can be spared.
}

func (e *NotEstimableError) Error() string {
	names := quoted(slices.Concat(e.Columns, e.Terms))
	if len(names) == 1 {
		return fmt.Sprintf("the contrast %q cannot be estimated: %s is 0 in every sample", e.Contrast, names[0])
	}
	const mostNames = 8
	if len(names) > mostNames {
		names = append(names[:mostNames-1], fmt.Sprintf("%d more", len(names)-mostNames+1))
	}
	return fmt.Sprintf("the contrast %q cannot be estimated: the effects of %s cannot be told apart; "+
		"leave a term out, or ask for another contrast", e.Contrast, words.And(names))
}

// explainNotEstimable returns the refusal of a model with a Matrix whose effects cannot be estimated.
func explainNotEstimable(m Model) *NotEstimableError {
	all := m.Matrix.Contrasts
	first := sort.Search(len(all)-1, func(c int) bool { return m.withContrasts(all[:c+1]).hidesEffects() })
	m = m.withContrasts(all[first : first+1]).withNeededTerms()

	refusal := &NotEstimableError{Contrast: all[first].Name, Terms: m.termNames()}
	for _, column := range m.aliasedColumns() {
		refusal.Columns = append(refusal.Columns, m.Matrix.Columns[column].Name)
	}
	return refusal
}

func (m Model) withContrasts(contrasts []LinearContrast) Model {
	m.Matrix = &Matrix{Columns: m.Matrix.Columns, Contrasts: contrasts}
	return m
}

// aliasedColumns returns columns of which a combination v vanishes, once the nuisance terms are taken out, while
// c′v ≠ 0 for the model's only contrast c. It takes the first column that the earlier ones explain in such a way.
func (m Model) aliasedColumns() []int {
	weights := m.Matrix.Contrasts[0].Weights
	sizes := m.Matrix.columnSizes()
	dependent := make([]bool, len(weights))
	for j, multiples := range m.unreducedMatrix(false).Aliases {
		dependent[j] = true
		var aliased []int
		terms := []float64{weights[j]} // Those of c′v.
		for earlier, multiple := range multiples {
			if math.Abs(multiple)*sizes[earlier] > linear.DependentShare*sizes[j] {
				aliased = append(aliased, earlier)
				terms = append(terms, -multiple*weights[earlier])
			}
		}
		if math.Abs(floats.Sum(terms)) > linear.DependentShare*floats.Norm(terms, 1) {
			return append(aliased, j)
		}
	}
	// The columns are on the very edge of dependence, so name those that the contrast uses.
	return series.Where(len(weights), func(column int) bool { return !dependent[column] && weights[column] != 0 })
}
