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

// procedure returns a function that adjusts the contrasts [lo, hi) of one gene.
func (w Within) procedure(t Tests) (func(lo, hi int) []float64, error) {
	on := func(p []float64, adjust func([]float64) []float64) func(lo, hi int) []float64 {
		return func(lo, hi int) []float64 { return adjust(p[lo:hi]) }
	}
	switch {
	case t.Dunnett != nil && (w == "" || w == Dunnett):
		return func(lo, hi int) []float64 { return t.Dunnett[lo:hi] }, nil
	case t.Dunnett != nil && w == DunnettDoubled:
		return on(t.Dunnett, doubled), nil
	case w == Bonferroni:
		return on(t.P, screening.Bonferroni), nil
	case w == "" || w == Holm:
		return on(t.P, screening.Holm), nil
	case w == Hochberg:
		return on(t.P, screening.Hochberg), nil
	case w == FixedSequence:
		return on(t.P, runningMax), nil
	}
	return nil, fmt.Errorf("the within-gene procedure %q is unknown, or needs Dunnett p-values", w)
}

func doubled(p []float64) []float64 {
	p = slices.Clone(p)
	for i := range p {
		p[i] = min(1, 2*p[i])
	}
	return p
}

func runningMax(p []float64) []float64 {
	p = slices.Clone(p)
	largest := 0.0
	for i, v := range p {
		if !math.IsNaN(v) {
			largest = max(largest, v)
			p[i] = largest
		}
	}
	return p
}
