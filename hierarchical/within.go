package hierarchical

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/screening"
)

// Within names the procedure that tests the contrasts of one gene.
type Within string

// The within-gene procedures. Dunnett and Bonferroni come from simultaneous
// intervals, which cover the directions under any correlation. For Holm and
// Hochberg that is proved only for independent contrasts.
const (
	Dunnett        Within = "dunnett"
	DunnettDoubled Within = "dunnett-doubled" // As Grandhi prints it: twice the Dunnett p-value.
	Bonferroni     Within = "bonferroni"
	Holm           Within = "holm"
	Hochberg       Within = "hochberg"
	FixedSequence  Within = "fixed-sequence" // In the contrasts' order, stopping at the first failure.
)

// procedure returns the adjustment that w names, if the tests allow it, and the p-values to which it applies.
func (w Within) procedure(tests Tests) (adjust func(ofGene []float64) []float64, p []float64, err error) {
	hasDunnett := tests.Dunnett != nil
	switch {
	case hasDunnett && (w == "" || w == Dunnett):
		return func(p []float64) []float64 { return p }, tests.Dunnett, nil
	case hasDunnett && w == DunnettDoubled:
		return doubled, tests.Dunnett, nil
	case w == Bonferroni:
		return screening.Bonferroni, tests.P, nil
	case w == "" || w == Holm:
		return screening.Holm, tests.P, nil
	case w == Hochberg:
		return screening.Hochberg, tests.P, nil
	case w == FixedSequence:
		return runningMaximum, tests.P, nil
	}
	return nil, nil, fmt.Errorf("the within-gene procedure %q is unknown, or needs Dunnett p-values", w)
}

// doubled returns min(1, 2p). NaN stays NaN.
func doubled(p []float64) []float64 {
	adjusted := make([]float64, len(p))
	for i, value := range p {
		adjusted[i] = min(1, 2*value)
	}
	return adjusted
}

// runningMaximum returns max(p₁, …, pᵢ), the adjusted p-values of a fixed sequence. A NaN is skipped, and stays NaN.
func runningMaximum(p []float64) []float64 {
	adjusted := slices.Clone(p)
	largest := 0.0
	for i, value := range p {
		if !math.IsNaN(value) {
			largest = max(largest, value)
			adjusted[i] = largest
		}
	}
	return adjusted
}
