package maxt

import "math"

// The 15-point Kronrod rule on [−1, 1], and the 7-point Gauss rule within it.
var kronrod = [...]struct{ x, weight, gauss float64 }{
	{0.991455371120812639, 0.022935322010529225, 0},
	{0.949107912342758525, 0.063092092629978553, 0.129484966168869693},
	{0.864864423359769073, 0.104790010322250184, 0},
	{0.741531185599394440, 0.140653259715525919, 0.279705391489276668},
	{0.586087235467691130, 0.169004726639267903, 0},
	{0.405845151377397167, 0.190350578064785410, 0.381830050505118945},
	{0.207784955007898468, 0.204432940075298892, 0},
	{0, 0.209482141084727828, 0.417959183673469388},
}

// integrate returns the integral of a smooth f from a to b. It halves the range
// until the two rules agree within tolerance; Kronrod's is then far closer still.
func integrate(f func(float64) float64, a, b, tolerance float64, depth int) float64 {
	middle, half := (a+b)/2, (b-a)/2
	var fine, coarse float64
	for _, node := range &kronrod {
		v := f(middle + half*node.x)
		if node.x != 0 {
			v += f(middle - half*node.x)
		}
		fine += node.weight * v
		coarse += node.gauss * v
	}
	if depth == 0 || !(math.Abs(half*(fine-coarse)) > tolerance) {
		return half * fine
	}
	return integrate(f, a, middle, tolerance, depth-1) + integrate(f, middle, b, tolerance, depth-1)
}

const (
	agreement = 5e-7 // Of the two rules, relative to the unadjusted p-value.
	maxDepth  = 12
)
