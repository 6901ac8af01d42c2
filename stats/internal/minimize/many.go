package minimize

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Slope describes a function at one point.
type Slope struct {
	Value     float64 // It may be NaN where the function is not defined, but not at 0.
	Gradient  []float64
	Curvature []float64 // A positive guess at the diagonal of the Hessian.
}

// ErrUnsettled is the error of a search that found no minimum.
var ErrUnsettled = errors.New("the search for them does not settle")

const (
	memory      = 12 // The steps from which the curvature is learnt.
	mostSteps   = 1000
	longestStep = 2.0 // In any one variable.
)

// A secant is a step, and the change in the gradient along it.
type secant struct{ step, change []float64 }

// Many returns the x at which f is least, by limited-memory BFGS (Nocedal 1980) from 0. It stops once a step would
// move no variable by more than tolerance. It returns the first error of f.
func Many(variables int, tolerance float64, f func(x []float64) (Slope, error)) ([]float64, error) {
	x := make([]float64, variables)
	here, err := f(x)
	if err != nil {
		return nil, err
	}
	var history []secant
	for range mostSteps {
		step := newtonStep(here, history)
		size := floats.Norm(step, math.Inf(1))
		if math.IsNaN(floats.Sum(step)) || math.IsInf(size, 0) {
			break
		}
		if size <= tolerance {
			return floats.AddTo(x, x, step), nil
		}
		floats.Scale(min(1, longestStep/size), step)
		next, descended, err := backtrack(f, x, step, here, tolerance)
		if err != nil {
			return nil, err
		}
		if !descended { // What is left to gain is under the rounding error of f.
			return x, nil
		}
		floats.Add(x, step)
		change := floats.SubTo(make([]float64, variables), next.Gradient, here.Gradient)
		if floats.Dot(step, change) > 0 {
			history = append(history[max(0, len(history)-memory+1):], secant{step, change})
		}
		here = next
	}
	return nil, ErrUnsettled
}

// backtrack halves the step until f falls along it, or the step is under the tolerance.
func backtrack(f func([]float64) (Slope, error), x, step []float64, here Slope, tolerance float64) (
	next Slope, descended bool, err error,
) {
	const enough = 1e-4 // Of the fall that the gradient promises.
	for floats.Norm(step, math.Inf(1)) > tolerance {
		next, err = f(floats.AddTo(make([]float64, len(x)), x, step))
		if err != nil {
			return Slope{}, false, err
		}
		if next.Value <= here.Value+enough*floats.Dot(step, here.Gradient) {
			return next, true, nil
		}
		floats.Scale(0.5, step)
	}
	return Slope{}, false, nil
}

// newtonStep returns −H⁻¹·gradient, for the Hessian H that the guess and the secants imply.
func newtonStep(here Slope, history []secant) []float64 {
	step := floats.ScaleTo(make([]float64, len(here.Gradient)), -1, here.Gradient)
	shares := make([]float64, len(history))
	for i, past := range slices.Backward(history) {
		shares[i] = floats.Dot(past.step, step) / floats.Dot(past.step, past.change)
		floats.AddScaled(step, -shares[i], past.change)
	}
	floats.Div(step, here.Curvature)
	for i, past := range history {
		share := floats.Dot(past.change, step) / floats.Dot(past.step, past.change)
		floats.AddScaled(step, shares[i]-share, past.step)
	}
	return step
}
