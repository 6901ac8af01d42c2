package linear

import "math"

// WriteLeverages gives the strata, under a random effect, the share that independent samples would have.
func (b *QR) WriteLeverages(leverages []float64) {
	clear(leverages)
	for sample, stratum := range b.matrix.StratumOf {
		leverages[sample] = b.rootWeights[sample] * b.rootWeights[sample] * b.perStratumWeight[stratum]
	}
	addSquares(leverages, b.Nuisance)
	addSquares(leverages, b.Tested)
	b.boundLeverages(leverages)
}

// addSquares adds the vectors' squares to the sums, sample by sample.
func addSquares(sums []float64, vectors [][]float64) {
	for _, vector := range vectors {
		for sample, entry := range vector[:len(sums)] {
			sums[sample] += entry * entry
		}
	}
}

// boundLeverages gives the leverage 1 to the samples with no weight, and to those that rounding took above it.
func (b *QR) boundLeverages(leverages []float64) {
	for sample, root := range b.rootWeights {
		if root == 0 || leverages[sample] > 1 {
			leverages[sample] = 1
		}
	}
}

// LogDeterminant returns log(|Z′WZ|/|W|), on the samples that have a weight.
func (b *QR) LogDeterminant() float64 {
	var determinants logProduct
	for _, length := range b.lengths {
		determinants.multiply(length * length)
	}
	for _, perWeight := range b.perStratumWeight {
		if perWeight > 0 {
			determinants.multiply(1 / perWeight)
		}
	}
	for _, root := range b.rootWeights {
		if root > 0 {
			determinants.multiply(1 / (root * root))
		}
	}
	return determinants.log()
}

// A logProduct is the logarithm of a product of positive numbers. It takes few logarithms, which are slow.
// Its zero value is the empty product.
type logProduct struct{ logarithm, pending float64 }

func (p *logProduct) multiply(factor float64) {
	const safe = 1e100
	product := p.pending * factor
	if product > 1/safe && product < safe {
		p.pending = product
		return
	}
	p.logarithm, p.pending = p.log(), factor
}

func (p *logProduct) log() float64 {
	if p.pending == 0 {
		return p.logarithm
	}
	return p.logarithm + math.Log(p.pending)
}
