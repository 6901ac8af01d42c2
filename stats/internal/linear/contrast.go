package linear

// A Contrast is a vector c with a weight
// for each tested column of the model matrix. Only the weights that are not 0 are kept,
// so comparing two of 2,000 groups costs no more than comparing two of three.
// No column appears twice.
type Contrast []Term

// A Term is the weight of one effect.
type Term struct {
	Effect int // An index into the tested columns.
	Weight float64
}

// Estimate returns c′β, for the effects β.
func (c Contrast) Estimate(effects []float64) float64 {
	sum := 0.0
	for _, term := range c {
		sum += term.Weight * effects[term.Effect]
	}
	return sum
}

// Variance returns c′Vc = Σᵢ cᵢ²Vᵢᵢ + 2 Σᵢ Σⱼ₍ⱼ<ᵢ₎ cᵢcⱼVᵢⱼ, for the effects' covariance V.
func (c Contrast) Variance(covariance Triangle) float64 {
	sum := 0.0
	for _, term := range c {
		sum += term.Weight * term.Weight * covariance.At(term.Effect, term.Effect)
	}
	for i, term := range c {
		for _, other := range c[:i] {
			sum += 2 * term.Weight * other.Weight * covariance.At(term.Effect, other.Effect)
		}
	}
	return sum
}

// Dense returns c in full, with a weight for each of so many columns.
func (c Contrast) Dense(columns int) []float64 {
	weights := make([]float64, columns)
	for _, term := range c {
		weights[term.Effect] = term.Weight
	}
	return weights
}

// OnBasis returns a contrast as weights on the columns of Q. They are w = R′⁻¹c, so that c′β = w′Q′y.
func (b *QR) OnBasis(c Contrast) []float64 {
	weights := c.Dense(len(b.Tested))
	b.coordinates.Solve(weights)
	return weights
}

// Covariance returns c′Vd, for another contrast d and the effects' covariance V.
func (c Contrast) Covariance(d Contrast, covariance Triangle) float64 {
	sum := 0.0
	for _, first := range c {
		for _, second := range d {
			sum += first.Weight * second.Weight * covariance.At(first.Effect, second.Effect)
		}
	}
	return sum
}
