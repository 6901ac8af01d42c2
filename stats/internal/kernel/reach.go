package kernel

// Weights are a gene's part in the statistic of Reach. They are an alias, since the assembly spells out their fields.
type Weights = struct{ Scale, Along float64 }

// Reach is like Find, for the scores
//
//	x = Scale²·(product + Along·b)² / (squaredLength + b²),
//
// which it compares without a division. Each gene has its weights, and a product and a squared length in each lane.
// The genes share b. The cutoffs must leave room for rounding, which depends on the instruction set.
func Reach(room []uint64, weights []Weights, products, squaredLengths []float64, b, cutoffs *[Lanes]float64) []uint64 {
	genes := len(weights)
	if genes == 0 {
		return room[:0]
	}
	return room[:chosen.reach(room[:genes], weights, products[:genes*Lanes], squaredLengths[:genes*Lanes], b, cutoffs)]
}
