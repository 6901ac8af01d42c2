package stats

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Design is a Model factored for fitting. It is safe for concurrent use.
type Design struct {
	// Fits, t, F, moderation, voom, Dunnett's test and calibration need only these.
	matrix   *linear.Matrix
	weights  []linear.Contrast // For each contrast.
	complete *linear.QR        // The matrix factored for genes with no missing value.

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
	contrasts := m.contrasts()
	weights := make([]linear.Contrast, len(contrasts))
	for c, contrast := range contrasts {
		weights[c] = contrast.weights()
	}
	return m.design(contrasts, weights, nil)
}

// design factors a checked model. cells is nil unless the model has a Matrix.
func (m Model) design(contrasts []Contrast, weights []linear.Contrast, cells *cellMeans) (*Design, error) {
	matrix, err := m.matrix()
	if err != nil {
		return nil, err
	}
	design, err := assemble(matrix, weights)
	switch {
	case errors.Is(err, errNotEstimable) && m.Matrix != nil:
		return nil, explainNotEstimable(m)
	case errors.Is(err, errNotEstimable):
		return nil, explainConfounding(m)
	case err != nil:
		return nil, err
	}
	design.model = m
	design.contrasts = contrasts
	design.cells = cells
	return design, nil
}

var errNotEstimable = errors.New("a tested column is a combination of the model's other columns")

// assemble returns the design of any model matrix and any contrasts on its tested columns.
//
// The contrasts must span those columns, since F tests the columns and stands for the
// contrasts: what no contrast asks about belongs among the nuisance columns.
func assemble(matrix *linear.Matrix, weights []linear.Contrast) (*Design, error) {
	complete := linear.Factor(matrix)
	if !complete.Estimable {
		return nil, errNotEstimable
	}
	if complete.DF < 1 {
		return nil, fmt.Errorf("no residual degrees of freedom: "+
			"the model has as many parameters as there are samples (%d), "+
			"so the variance cannot be estimated; it needs replicates, or fewer terms", matrix.Samples)
	}
	return &Design{matrix: matrix, weights: weights, complete: complete}, nil
}

// Model returns the model, which the caller must not change.
func (d *Design) Model() Model { return d.model }

// Contrasts returns the contrasts in the order of their results.
func (d *Design) Contrasts() []Contrast { return slices.Clone(d.contrasts) }

// DF returns the residual degrees of freedom of a gene with no missing value.
func (d *Design) DF() int { return d.complete.DF }

// countGenes checks that y has a column for each sample, and returns its number of rows.
func (d *Design) countGenes(y *mat.Dense) (int, error) {
	if y == nil || y.IsEmpty() {
		return 0, errors.New("the matrix is empty")
	}
	genes, samples := y.Dims()
	if samples != d.matrix.Samples {
		return 0, fmt.Errorf("the matrix has %d columns, but the model has %d samples", samples, d.matrix.Samples)
	}
	return genes, nil
}

// checkIndependent refuses a whitened design for a method, named in the plural, that needs independent, equal errors.
func (d *Design) checkIndependent(methods string) error {
	switch {
	case d.model.Random != nil:
		return fmt.Errorf("%s need independent samples, and those that share a level of %q are correlated",
			methods, d.model.Random.Name)
	case d.model.SampleWeights != nil:
		return fmt.Errorf("%s treat the samples of a group alike, so they cannot use sample weights", methods)
	}
	return nil
}

// matrix lays out the columns of a model that has been checked.
func (m Model) matrix() (*linear.Matrix, error) {
	matrix := &linear.Matrix{Samples: m.Samples}
	var intercept bool
	if m.Matrix != nil {
		matrix.Nuisance, matrix.Tested = m.Matrix.reduce().split(m.Matrix.Columns)
		intercept = spansConstant(matrix.Nuisance, m.Samples)
	} else {
		matrix.Tested = m.testedColumns()
		intercept = !m.oneSample()
		if m.Groups != nil {
			matrix.GroupOf = m.Groups.Codes
		}
	}
	if err := m.addNuisance(matrix, intercept); err != nil {
		return nil, err
	}
	return matrix, m.addWhitening(matrix)
}

// addNuisance adds the blocks and the covariates, and an intercept if one is asked for and no block brings it.
func (m Model) addNuisance(matrix *linear.Matrix, intercept bool) error {
	blocks := slices.Clone(m.Blocks)
	slices.SortStableFunc(blocks, func(a, b Factor) int { return len(b.Levels) - len(a.Levels) })
	switch {
	case len(blocks) > 0:
		matrix.Strata = len(blocks[0].Levels)
		matrix.StratumOf = blocks[0].Codes
		blocks = blocks[1:]
	case intercept:
		matrix.Strata = 1
		matrix.StratumOf = make([]int, m.Samples)
	}
	matrix.Intercept = matrix.Strata > 0
	for _, block := range blocks {
		if len(matrix.Nuisance)+len(block.Levels) > maxColumns {
			return fmt.Errorf("with the %d levels of %q the model passes the limit of %d columns",
				len(block.Levels), block.Name, maxColumns)
		}
		matrix.Nuisance = append(matrix.Nuisance, block.indicators()...)
	}
	for _, covariate := range m.Covariates {
		column := covariate.Values
		if matrix.Intercept { // Without one, centring would change the model.
			column = centred(column)
		}
		matrix.Nuisance = append(matrix.Nuisance, column)
	}
	return nil
}

func (m Model) testedColumns() [][]float64 {
	switch {
	case m.oneSample():
		return [][]float64{linear.Ones(m.Samples)}
	case m.Slope != nil:
		return [][]float64{centred(m.Slope.Values)}
	default:
		return m.Groups.indicators()
	}
}

// indicators returns a column of zeros and ones for each level but the first.
func (f *Factor) indicators() [][]float64 { return linear.Indicators(f.Codes, len(f.Levels))[1:] }

// centred returns a copy of x, less its mean.
func centred(x []float64) []float64 {
	x = slices.Clone(x)
	floats.AddConst(-x[0], x) // This makes a constant exactly 0.
	floats.AddConst(-series.Mean(x), x)
	return x
}

// addWhitening gives the matrix the model's weights and random effect.
func (m Model) addWhitening(matrix *linear.Matrix) error {
	matrix.SampleWeights = m.SampleWeights
	if m.Random == nil {
		return nil
	}
	if matrix.Strata+len(matrix.Nuisance) > maxColumns {
		return fmt.Errorf("beside a random effect, the blocks pass the model's limit of %d columns", maxColumns)
	}
	matrix.AddRandomEffect(m.Random.members(), m.Correlation)
	return nil
}
