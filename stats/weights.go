package stats

// contrastWeights are a contrast as the arithmetic sees it: a vector c with a weight
// for each tested column of the model matrix. Only the weights that are not 0 are kept,
// so comparing two of 2,000 groups costs no more than comparing two of three.
// No column appears twice.
type contrastWeights []columnWeight

type columnWeight struct {
	column int // An index into the tested columns, and so into the effects.
	weight float64
}

// weights returns +1 on the column of Level, and −1 on that of Base.
// Level l has column l−1. The reference has none, since every effect is relative to it.
func (c Contrast) weights() contrastWeights {
	var weights contrastWeights
	if c.Level > 0 {
		weights = append(weights, columnWeight{column: c.Level - 1, weight: 1})
	}
	if c.Base > 0 {
		weights = append(weights, columnWeight{column: c.Base - 1, weight: -1})
	}
	return weights
}

// estimate returns c′β, for the effects β.
func (c contrastWeights) estimate(effects []float64) float64 {
	sum := 0.0
	for _, term := range c {
		sum += term.weight * effects[term.column]
	}
	return sum
}

// variance returns c′Vc = Σᵢ cᵢ²Vᵢᵢ + 2 Σᵢ Σⱼ₍ⱼ<ᵢ₎ cᵢcⱼVᵢⱼ, for the effects' covariance V.
func (c contrastWeights) variance(covariance triangle) float64 {
	sum := 0.0
	for _, term := range c {
		sum += term.weight * term.weight * covariance.at(term.column, term.column)
	}
	for i, term := range c {
		for _, other := range c[:i] {
			shared := covariance.at(max(term.column, other.column), min(term.column, other.column))
			sum += 2 * term.weight * other.weight * shared
		}
	}
	return sum
}

// dense returns c in full, with a weight for each of so many columns.
func (c contrastWeights) dense(columns int) []float64 {
	weights := make([]float64, columns)
	for _, term := range c {
		weights[term.column] = term.weight
	}
	return weights
}
