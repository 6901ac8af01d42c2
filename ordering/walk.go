package ordering

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/sorted"
)

// A Walk decides hypotheses one at a time, without looking ahead, in constant
// memory. It serves one sequence of hypotheses.
type Walk struct {
	// level returns the level for the next hypothesis, given the walk so far.
	level func(w *Walk) float64
	// stop reports whether the walk ends after the failure just counted.
	stop func(w *Walk) bool

	tested, rejected int
	stopped          bool
}

// Next decides the next hypothesis, and reports whether it is rejected.
func (w *Walk) Next(p float64) bool {
	if w.stopped || math.IsNaN(p) {
		return false
	}
	reject := p <= w.level(w)
	w.tested++
	if reject {
		w.rejected++
	} else {
		w.stopped = w.stop(w)
	}
	return reject
}

// Level returns the level at which the next hypothesis would be tested.
func (w *Walk) Level() float64 { return w.level(w) }

// Tested returns the number of hypotheses that the walk has tested.
func (w *Walk) Tested() int { return w.tested }

// Stopped reports whether the walk has ended, so that it rejects nothing more.
func (w *Walk) Stopped() bool { return w.stopped }

// Select walks p in the given order of indices, or from first to last if order
// is nil. It returns the decisions in the order of p.
func (w *Walk) Select(p []float64, order []int) []bool {
	selected := make([]bool, len(p))
	if order == nil {
		for i := 0; i < len(p) && !w.stopped; i++ {
			selected[i] = w.Next(p[i])
		}
	}
	for _, i := range order {
		if w.stopped {
			break
		}
		selected[i] = w.Next(p[i])
	}
	return selected
}

func (w *Walk) failures() int { return w.tested - w.rejected }

// Descending returns the indices of by from the largest value down, as an
// order for Select. Ties keep their order, and NaNs are left out.
func Descending(by []float64) []int { return sorted.Descending(by) }
