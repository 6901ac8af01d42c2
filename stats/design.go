package stats

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Design is a Model factored for fitting. It is safe for concurrent use.
type Design struct {
	// Fits, t, F, moderation, voom, Dunnett's test and calibration need only these.
	matrix   *modelMatrix
	weights  []contrastWeights // For each contrast.
	complete *basis            // The matrix factored for genes with no missing value.

	// What works on the groups themselves reads these: Pairwise, Welch, ranks and relabelling.
	model     Model
	contrasts []Contrast
	cells     *cellMeans // It is nil unless the design is general.
}

// NewDesign checks and factors a model. It refuses one whose groups are
// confounded with a nuisance term, or that leaves no degree of freedom.
// For a contrast of a Matrix that cannot be estimated, the error is a [*NotEstimableError].
func NewDesign(m Model) (*Design, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if m.Matrix != nil {
		return newGeneralDesign(m)
	}
	matrix, err := m.matrix()
	if err != nil {
		return nil, err
	}
	contrasts := m.contrasts()
	weights := make([]contrastWeights, len(contrasts))
	for c, contrast := range contrasts {
		weights[c] = contrast.weights()
	}

	design, err := assemble(matrix, weights)
	if errors.Is(err, errNotEstimable) {
		return nil, explainConfounding(m)
	}
	if err != nil {
		return nil, err
	}
	design.model = m
	design.contrasts = contrasts
	return design, nil
}

var errNotEstimable = errors.New("a tested column is a combination of the model's other columns")

// assemble returns the design of any model matrix and any contrasts on its tested columns.
//
// The contrasts must span those columns, since F tests the columns and stands for the
// contrasts: what no contrast asks about belongs among the nuisance columns.
func assemble(matrix *modelMatrix, weights []contrastWeights) (*Design, error) {
	complete := completeBasis(matrix)
	if !complete.estimable {
		return nil, errNotEstimable
	}
	if complete.df < 1 {
		return nil, fmt.Errorf("no residual degrees of freedom: "+
			"the model has as many parameters as there are samples (%d), "+
			"so the variance cannot be estimated; it needs replicates, or fewer terms", matrix.samples)
	}
	return &Design{matrix: matrix, weights: weights, complete: complete}, nil
}

// Model returns the model, which the caller must not change.
func (d *Design) Model() Model { return d.model }

// Contrasts returns the contrasts in the order of their results.
func (d *Design) Contrasts() []Contrast { return slices.Clone(d.contrasts) }

// DF returns the residual degrees of freedom of a gene with no missing value.
func (d *Design) DF() int { return d.complete.df }

// countGenes checks that y has a column for each sample, and returns its number of rows.
func (d *Design) countGenes(y *mat.Dense) (int, error) {
	if y == nil || y.IsEmpty() {
		return 0, errors.New("the matrix is empty")
	}
	genes, samples := y.Dims()
	if samples != d.matrix.samples {
		return 0, fmt.Errorf("the matrix has %d columns, but the model has %d samples", samples, d.matrix.samples)
	}
	return genes, nil
}
