package kernel

// A Pair names two linear forms of two numbers x and y: First·(y + Shear·x) and Second·(y + Shear·x).
// It is an alias, since the assembly spells out its fields.
type Pair = struct{ Shear, First, Second float64 }

// Extremes finds in each lane the highest and the lowest of 0 and all the pairs' forms.
// The pairs share x, and pair j has its y at ys[j*Lanes+l]. There must be a pair, and all numbers must be finite.
func Extremes(highest, lowest *[Lanes]float64, pairs []Pair, x *[Lanes]float64, ys []float64) {
	_ = pairs[0]
	chosen.extremes(highest, lowest, pairs, x, ys[:len(pairs)*Lanes])
}
