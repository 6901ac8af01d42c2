package stats

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Model describes a study. With Groups it compares them, with Slope it tests
// that predictor, with Matrix it tests any contrasts, and with none of them it tests that the mean is 0.
type Model struct {
	Samples    int         `json:"samples"`
	Groups     *Factor     `json:"groups,omitempty"` // Its first level is the reference.
	Slope      *Covariate  `json:"slope,omitempty"`
	Contrasts  Family      `json:"contrasts,omitempty"`
	Chosen     []Contrast  `json:"chosen,omitempty"` // In place of a family.
	Blocks     []Factor    `json:"blocks,omitempty"` // Categorical nuisance terms: pairs, batches.
	Covariates []Covariate `json:"covariates,omitempty"`

	// Matrix takes the place of Slope, or of the groups' contrasts. Beside it, Groups is no term of the model: it
	// only says which cell each sample is in, for Welch, Pairwise, and the Level and Base of each Contrast.
	Matrix *Matrix `json:"matrix,omitempty"`

	// The errors of samples that share a level of Random have this Correlation, in every gene.
	Random      *Factor `json:"random,omitempty"`
	Correlation float64 `json:"correlation,omitempty"`
	// SampleWeights has, for each sample, one over its relative variance. [Design.Whiten] finds both from the data.
	SampleWeights []float64 `json:"sample_weights,omitempty"`
}

// A Factor is a categorical variable.
type Factor struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels"`
	Codes  []int    `json:"codes"` // For each sample, an index into Levels.
}

// A Covariate is a continuous variable.
type Covariate struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

// Limits on a model, which keep a mistaken column from costing hours.
const (
	maxContrasts = 2000
	maxColumns   = 2000
)

func (m Model) oneSample() bool { return m.Groups == nil && m.Slope == nil && m.Matrix == nil }

func (m Model) hasNuisance() bool { return len(m.Blocks)+len(m.Covariates) > 0 }

// check refuses a model that is malformed. Whether it can be estimated shows only when it is factored.
func (m Model) check() error {
	checks := []func() error{
		m.checkKind, m.checkMatrix, m.checkFamily, m.checkValues, m.checkChosen, m.checkWhitening,
	}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// checkKind demands a model of groups, of a slope, or of one sample.
func (m Model) checkKind() error {
	switch {
	case m.Samples < 1:
		return errors.New("there are no samples")
	case m.Groups != nil && m.Slope != nil:
		return errors.New("a model has groups or a slope, not both")
	case m.oneSample() && m.hasNuisance():
		return errors.New("a one-sample test takes no blocks or covariates")
	case m.Groups != nil && len(m.Groups.Levels) < 2 && m.Matrix == nil:
		return fmt.Errorf("%q has only one group, so there is nothing to compare", m.Groups.Name)
	}
	return nil
}

// checkValues demands that every variable has a value for every sample, and every group a sample.
func (m Model) checkValues() error {
	factors := slices.Clone(m.Blocks)
	if m.Groups != nil {
		factors = append(factors, *m.Groups)
	}
	if m.Random != nil {
		factors = append(factors, *m.Random)
	}
	for _, factor := range factors {
		if len(factor.Codes) != m.Samples || slices.Min(factor.Codes) < 0 || slices.Max(factor.Codes) >= len(factor.Levels) {
			return fmt.Errorf("%q must give one of its %d levels to each of the %d samples",
				factor.Name, len(factor.Levels), m.Samples)
		}
	}

	covariates := slices.Clone(m.Covariates)
	if m.Slope != nil {
		covariates = append(covariates, *m.Slope)
	}
	for _, covariate := range covariates {
		if len(covariate.Values) != m.Samples || slices.ContainsFunc(covariate.Values, series.Absent) {
			return fmt.Errorf("%q must give a finite number to each of the %d samples", covariate.Name, m.Samples)
		}
	}
	if m.Groups != nil && slices.Contains(m.Groups.sizes(), 0) {
		return fmt.Errorf("the group %q has no samples", m.Groups.Levels[slices.Index(m.Groups.sizes(), 0)])
	}
	return nil
}

// sizes counts the samples of each level.
func (f *Factor) sizes() []int {
	sizes := make([]int, len(f.Levels))
	for _, code := range f.Codes {
		sizes[code]++
	}
	return sizes
}

// The range of a sample's weight. Beyond it, some samples would be lost in the rounding error of others.
const (
	leastWeight   = 1e-8
	largestWeight = 1e8
)

func (m Model) whitened() bool { return m.Random != nil || m.SampleWeights != nil }

// checkWhitening demands positive weights, and a correlation that blocks of these sizes can have.
func (m Model) checkWhitening() error {
	outOfRange := func(weight float64) bool { return !(weight >= leastWeight && weight <= largestWeight) }
	if m.SampleWeights != nil && (len(m.SampleWeights) != m.Samples || slices.ContainsFunc(m.SampleWeights, outOfRange)) {
		return fmt.Errorf("each of the %d samples needs a weight from %g to %g", m.Samples, leastWeight, largestWeight)
	}
	if m.Random == nil {
		if m.Correlation != 0 {
			return errors.New("a correlation needs a random effect, which says what samples are correlated")
		}
		return nil
	}
	least := m.Random.leastCorrelation()
	if !(m.Correlation > least && m.Correlation < 1) {
		return fmt.Errorf("the correlation within %q is %v, but must lie between %.3g and 1",
			m.Random.Name, m.Correlation, least)
	}
	return nil
}

// leastCorrelation returns −1/(k − 1) for the largest level's k samples, below which a correlation gives no covariance matrix.
func (f *Factor) leastCorrelation() float64 {
	return -1 / float64(max(slices.Max(f.sizes()), 2)-1)
}

// members returns the samples of each level that has any.
func (f *Factor) members() [][]int {
	members := series.Members(f.Codes, len(f.Levels))
	return slices.DeleteFunc(members, func(samples []int) bool { return samples == nil })
}
