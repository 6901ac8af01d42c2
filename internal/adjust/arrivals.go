package adjust

// An orderWatch notices, in constant memory, p-values that arrive sorted or nearly so.
type orderWatch struct {
	seen         bool
	last         float64
	rises, falls int

	// Of the large p-values, each without its immediate repeats:
	large                        int
	lastLarge                    float64
	sum, sumSquares, stepSquares float64
}

func (w *orderWatch) add(p float64) {
	switch {
	case !w.seen:
		w.seen = true
	case p > w.last:
		w.rises++
	case p < w.last:
		w.falls++
	}
	w.last = p
	if !isLarge(p) || p == w.lastLarge {
		return
	}
	if w.large > 0 {
		w.stepSquares += (p - w.lastLarge) * (p - w.lastLarge)
	}
	w.large++
	w.lastLarge = p
	w.sum += p
	w.sumSquares += p * p
}

// looksSorted reports whether the p-values only rose or only fell, or each large one was close to the last.
// For the latter it takes von Neumann's (1941) ratio Σ(pᵢ − pᵢ₋₁)² / Σ(pᵢ − mean)², which is 2 ± 2/√n in a blind order.
func (w *orderWatch) looksSorted() bool {
	if min(w.rises, w.falls) == 0 && w.rises+w.falls+1 >= fewestSorted {
		return true
	}
	const fewestLarge, closeRatio = 100, 1
	spread := w.sumSquares - w.sum*w.sum/float64(w.large)
	return w.large >= fewestLarge && w.stepSquares < closeRatio*spread
}
