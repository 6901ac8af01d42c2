package dist

import "math"

const expSteps = 128

// rootsOfTwo[j] is 2^(j/expSteps).
var rootsOfTwo = func() (roots [expSteps]float64) {
	for j := range roots {
		roots[j] = math.Exp2(float64(j) / expSteps)
	}
	return roots
}()

// expOfNegative returns eˣ for −700 ≤ x ≤ 0, to about 1e-13 relative, several times faster than math.Exp. It writes
//
//	x = (n/expSteps)·log 2 + r,   eˣ = 2^(n/expSteps)·eʳ,
//
// with a whole n, which leaves r so small that five terms of its series are enough.
func expOfNegative(x float64) float64 {
	n := int(x*(expSteps/math.Ln2) - 0.5)
	r := x - float64(n)*(math.Ln2/expSteps)
	series := (1 + r) + r*r*((1.0/2+r*(1.0/6))+r*r*(1.0/24))
	step := n & (expSteps - 1)
	powerOfTwo := math.Float64frombits(uint64((n-step)/expSteps+1023) << 52)
	return rootsOfTwo[step] * powerOfTwo * series
}
