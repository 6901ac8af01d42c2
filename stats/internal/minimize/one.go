// Package minimize finds the least value of a smooth function, of one variable or of many.
package minimize

import "math"

const (
	resolution = 1e-7 // Of One's answer. Rounding hides the differences of a function much closer to its minimum.
	flat       = 1e-8 // A function that varies no more over the grid has no minimum.
)

// A point is a trial and the function's value there.
type point struct{ x, value float64 }

// One returns the x at which f is least, between the ends of an ascending grid of at least two points. It takes the
// best of the grid, and searches between its neighbours. x and f should be of the order of 1.
// The result is NaN if f is flat, or is NaN on the grid.
func One(f func(x float64) float64, grid []float64) float64 {
	var below, best, above, previous point
	highest := math.Inf(-1)
	for i, x := range grid {
		trial := point{x, f(x)}
		switch {
		case i == 0:
			below, best, above = trial, trial, trial
		case trial.value < best.value:
			below, best, above = previous, trial, trial
		case previous == best:
			above = trial
		}
		previous = trial
		highest = max(highest, trial.value)
	}
	if !(highest-best.value > flat) {
		return math.NaN()
	}
	if best == below || best == above { // It is at an end, and stays there unless f falls from it.
		x := best.x + 1e-6*(below.x+above.x-2*best.x)
		inside := point{x, f(x)}
		if inside.value >= best.value {
			return best.x
		}
		best = inside
	}
	return brent(f, below, best, above)
}

// brent narrows a bracket around its best point (Brent 1973, chapter 5). It steps to the vertex of the parabola
// through the three best trials while those steps shrink fast, and otherwise by the golden section.
func brent(f func(float64) float64, below, best, above point) float64 {
	const golden = 0.3819660112501051 // (3 − √5)/2
	low, high := below.x, above.x
	second, third := below, above
	if third.value < second.value {
		second, third = third, second
	}
	step, stepBefore := high-low, high-low
	for max(best.x-low, high-best.x) > 2*resolution {
		longerSide := high - best.x
		if best.x-low > longerSide {
			longerSide = low - best.x
		}
		proposed := toVertex(best, second, third)
		inside := best.x+proposed > low+resolution && best.x+proposed < high-resolution
		switch {
		case math.Abs(proposed) < resolution && math.Abs(stepBefore) > resolution:
			step, stepBefore = math.Copysign(resolution, longerSide), step
		case inside && math.Abs(proposed) >= resolution && math.Abs(proposed) < math.Abs(stepBefore)/2:
			step, stepBefore = proposed, step
		default:
			step, stepBefore = golden*longerSide, longerSide
		}

		trial := point{best.x + step, f(best.x + step)}
		bound := trial.x
		switch {
		case trial.value < best.value:
			bound = best.x
			best, second, third = trial, best, second
		case trial.value < second.value:
			second, third = trial, second
		case trial.value < third.value:
			third = trial
		}
		if bound < best.x {
			low = bound
		} else {
			high = bound
		}
	}
	return best.x
}

// toVertex returns the step from a to the vertex of the parabola through three points. It is not finite for a line.
func toVertex(a, b, c point) float64 {
	viaB := (a.x - b.x) * (a.value - c.value)
	viaC := (a.x - c.x) * (a.value - b.value)
	return ((a.x-c.x)*viaC - (a.x-b.x)*viaB) / (2 * (viaB - viaC))
}
