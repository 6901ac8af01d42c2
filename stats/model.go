package stats

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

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

// A Family names the contrasts to test among the groups.
type Family string

// The families of contrasts. The empty Family is Reference.
const (
	Reference  Family = "reference"  // Each group against the first.
	Successive Family = "successive" // Each group against the one before it.
	AllPairs   Family = "all"        // Each group against every earlier one.
)

// A Model describes a study. With Groups it compares them, with Slope it tests
// that predictor, and with neither it tests that the mean is 0.
type Model struct {
	Samples    int         `json:"samples"`
	Groups     *Factor     `json:"groups,omitempty"` // Its first level is the reference.
	Slope      *Covariate  `json:"slope,omitempty"`
	Contrasts  Family      `json:"contrasts,omitempty"`
	Chosen     []Contrast  `json:"chosen,omitempty"` // In place of a family.
	Blocks     []Factor    `json:"blocks,omitempty"` // Categorical nuisance terms: pairs, batches.
	Covariates []Covariate `json:"covariates,omitempty"`
}

// Limits on a model, which keep a mistaken column from costing hours.
const (
	maxContrasts = 2000
	maxColumns   = 2000
)

func (m Model) oneSample() bool { return m.Groups == nil && m.Slope == nil }

func (m Model) check() error {
	switch {
	case m.Samples < 1:
		return errors.New("there are no samples")
	case m.Groups != nil && m.Slope != nil:
		return errors.New("a model has groups or a slope, not both")
	case m.oneSample() && len(m.Blocks)+len(m.Covariates) > 0:
		return errors.New("a one-sample test takes no blocks or covariates")
	case m.Groups != nil && len(m.Groups.Levels) < 2:
		return fmt.Errorf("%q has only one group, so there is nothing to compare", m.Groups.Name)
	case !slices.Contains([]Family{"", Reference, Successive, AllPairs}, m.Contrasts):
		return fmt.Errorf("unknown family of contrasts %q", m.Contrasts)
	}
	factors, covariates := slices.Clone(m.Blocks), slices.Clone(m.Covariates)
	if m.Groups != nil {
		factors = append(factors, *m.Groups)
		q := len(m.Groups.Levels) - 1
		if m.Contrasts == AllPairs {
			q = q * (q + 1) / 2
		}
		if q > maxContrasts {
			return fmt.Errorf("the %d groups of %q make %d contrasts, and the limit is %d", len(m.Groups.Levels), m.Groups.Name, q, maxContrasts)
		}
	}
	if m.Slope != nil {
		covariates = append(covariates, *m.Slope)
	}
	for _, f := range factors {
		if len(f.Codes) != m.Samples || slices.Min(f.Codes) < 0 || slices.Max(f.Codes) >= len(f.Levels) {
			return fmt.Errorf("%q must give one of its %d levels to each of the %d samples", f.Name, len(f.Levels), m.Samples)
		}
	}
	for _, c := range covariates {
		if len(c.Values) != m.Samples || slices.ContainsFunc(c.Values, absent) {
			return fmt.Errorf("%q must give a finite number to each of the %d samples", c.Name, m.Samples)
		}
	}
	if m.Groups != nil {
		if empty := slices.Index(m.Groups.sizes(), 0); empty >= 0 {
			return fmt.Errorf("the group %q has no samples", m.Groups.Levels[empty])
		}
	}
	return m.checkChosen()
}

// absent reports whether v is missing. Infinite values count as missing.
func absent(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }

// sizes counts the samples of each level.
func (f *Factor) sizes() []int {
	sizes := make([]int, len(f.Levels))
	for _, code := range f.Codes {
		sizes[code]++
	}
	return sizes
}

// indicators returns a column of zeros and ones for each level but the first.
func (f *Factor) indicators() [][]float64 {
	columns := make([][]float64, len(f.Levels))
	for level := range columns {
		columns[level] = make([]float64, len(f.Codes))
	}
	for i, code := range f.Codes {
		columns[code][i] = 1
	}
	return columns[1:]
}
