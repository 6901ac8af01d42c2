package stats

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A NotEstimableError is the refusal of a contrast of a [Matrix] that the samples cannot estimate. Some combination
// of Columns is 0 in every sample, or is also one of Terms, and the contrast's value depends on that combination.
type NotEstimableError struct {
	Contrast string   // The first that cannot be estimated.
	Columns  []string // Of the Matrix, in its order. One alone, with no Terms, is 0 in every sample.
	Terms    []string // The Blocks and Covariates that take part, of which none can be spared.
}

func (e *NotEstimableError) Error() string {
	var names []string
	for _, name := range slices.Concat(e.Columns, e.Terms) {
		names = append(names, words.Quote(name))
	}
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

	refusal := &NotEstimableError{Contrast: all[first].Name}
	for _, column := range m.aliasedColumns() {
		refusal.Columns = append(refusal.Columns, m.Matrix.Columns[column].Name)
	}
	for _, block := range m.Blocks {
		refusal.Terms = append(refusal.Terms, block.Name)
	}
	for _, covariate := range m.Covariates {
		refusal.Terms = append(refusal.Terms, covariate.Name)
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
	b := m.nuisanceBasis()
	var kept []int
	for j, column := range m.Matrix.Columns {
		coordinates := b.coordinates.row(len(kept))
		unit, independent := b.nextVector(column.Values, coordinates)
		if independent {
			b.tested = append(b.tested, unit)
			kept = append(kept, j)
			continue
		}
		multiples := slices.Clone(coordinates[:len(kept)])
		b.coordinates.solveTransposed(multiples)
		var aliased []int
		terms := []float64{weights[j]} // Those of c′v.
		for i, earlier := range kept {
			if math.Abs(multiples[i])*sizes[earlier] > dependentShare*sizes[j] {
				aliased = append(aliased, earlier)
				terms = append(terms, -multiples[i]*weights[earlier])
			}
		}
		if math.Abs(floats.Sum(terms)) > dependentShare*floats.Norm(terms, 1) {
			return append(aliased, j)
		}
	}
	// The columns are on the very edge of dependence, so name those that the contrast uses.
	return slices.DeleteFunc(kept, func(column int) bool { return weights[column] == 0 })
}

// nuisanceBasis returns the basis of the Blocks and Covariates alone, with room for every column of the Matrix.
func (m Model) nuisanceBasis() *basis {
	matrix := &modelMatrix{samples: m.Samples, tested: make([][]float64, len(m.Matrix.Columns))}
	_ = m.addNuisance(matrix, false) // These terms passed the limit when the whole model was laid out.
	b := newBasis(matrix)
	matrix.tested = nil
	b.factor(ones(m.Samples))
	return b
}
