package ordering

import (
	"iter"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A Walk decides hypotheses one at a time, without looking ahead, in constant
// memory. It serves one sequence of hypotheses.
type Walk struct {
	opt Options
	// level returns the level of the next hypothesis. It is called once for each, in order.
	level func(w *Walk) float64
	// stop, if set, reports whether the walk ends after the failure just counted.
	stop func(w *Walk) bool
	// divisor is set, in place of level, by a fixed sequence whose i-th level is α/divisor(i).
	divisor func(i int) float64

	tested, rejected int
	lastRejected     bool
	lastLevel        float64
	stopped          bool
}

// atLevel returns the rule that tests every hypothesis at one level.
func atLevel(level float64) func(*Walk) float64 {
	return func(*Walk) float64 { return level }
}

// atFailure returns the rule that stops a walk at its n-th failure.
func atFailure(n int) func(*Walk) bool {
	return func(w *Walk) bool { return w.failures() >= n }
}

// Next decides the next hypothesis, and reports whether it is rejected. A NaN
// is not rejected, and leaves the walk as it was.
func (w *Walk) Next(p float64) bool {
	if w.stopped || math.IsNaN(p) {
		return false
	}
	if w.divisor != nil {
		divisor := w.divisor(w.tested + 1)
		w.lastLevel = w.opt.Alpha / divisor
		w.lastRejected = times(p, divisor) <= w.opt.Alpha // As in Adjusted, so that the two round alike.
	} else {
		w.lastLevel = w.level(w)
		w.lastRejected = p <= w.lastLevel
	}
	w.tested++
	if w.lastRejected {
		w.rejected++
	}
	switch {
	case w.tested == w.opt.Tests:
		w.stopped = true
	case !w.lastRejected && w.stop != nil:
		w.stopped = w.stop(w)
	}
	return w.lastRejected
}

// times returns p·factor, which is 0 for p = 0 even if the factor has overflowed.
func times(p, factor float64) float64 {
	if p == 0 {
		return 0
	}
	return p * factor
}

// Level returns the level at which the last hypothesis was tested. That of KFWER is known from the start.
func (w *Walk) Level() float64 { return w.lastLevel }

// Tested returns the number of hypotheses that the walk has tested.
func (w *Walk) Tested() int { return w.tested }

// Stopped reports whether the walk has ended, so that it rejects nothing more.
func (w *Walk) Stopped() bool { return w.stopped }

// Select walks p in the given order of indices, or from first to last if order
// is nil. It returns the decisions in the order of p.
func (w *Walk) Select(p []float64, order []int) []bool {
	selected := make([]bool, len(p))
	for i := range along(p, order) {
		selected[i] = w.Next(p[i])
		if w.stopped {
			break
		}
	}
	return selected
}

// Adjusted returns the smallest α at which each hypothesis would be rejected, for
// the fixed sequences, and nil for other procedures. It does not advance the walk.
func (w *Walk) Adjusted(p []float64, order []int) []float64 {
	if w.divisor == nil {
		return nil
	}
	adjusted := series.Missing(len(p))
	largest := 0.0
	position := 0
	for i := range along(p, order) {
		position++
		largest = max(largest, times(p[i], w.divisor(position)))
		adjusted[i] = min(1, largest)
	}
	return adjusted
}

// along yields the indices of the p-values that are not missing, in order. A nil order is that of p.
func along(p []float64, order []int) iter.Seq[int] {
	if order == nil {
		order = series.Indices(len(p))
	}
	return func(yield func(int) bool) {
		for _, i := range order {
			if !math.IsNaN(p[i]) && !yield(i) {
				return
			}
		}
	}
}

func (w *Walk) failures() int { return w.tested - w.rejected }

// position returns, in the papers' notation, m, the next hypothesis's i (from 1), and the rejections Rᵢ before it.
func (w *Walk) position() (m, i, rejected float64) {
	return float64(w.opt.Tests), float64(w.tested + 1), float64(w.rejected)
}

// Descending returns the indices of by from the largest value down, as an
// order for Select. Ties keep their order, and NaNs are left out.
func Descending(by []float64) []int { return sorted.Descending(by) }
