package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// decoys are t tests of contrasts that cannot be real: a real contrast's weights, shuffled among the samples, and
// applied to the residuals. With normal errors each has exactly Student's distribution, on one degree of freedom less, and a
// gene's RSS is its M2. So the share that pass shows what the errors' true distribution does to a contrast of that shape.
type decoys struct {
	sample   *residualSample
	contrast int         // Among those that are examined.
	shares   [][]float64 // For each gene and decoy, the share of the RSS that the decoy explains.
}

func newDecoys(s *residualSample, residuals [][]float64, contrast int) *decoys {
	const count = 48
	shuffled := make([][]float64, count)
	for draw := range shuffled {
		weights := slices.Clone(s.influences[contrast])
		random.Draw(0, draw).Shuffle(len(weights), func(i, j int) { weights[i], weights[j] = weights[j], weights[i] })
		shuffled[draw] = weights
	}
	directions := s.project(shuffled)
	whole := floats.Dot(shuffled[0], shuffled[0])
	directions = slices.DeleteFunc(directions, func(w []float64) bool { return floats.Dot(w, w) < 1e-9*whole })
	for _, direction := range directions {
		floats.Scale(1/math.Sqrt(floats.Dot(direction, direction)), direction)
	}

	d := &decoys{sample: s, contrast: contrast, shares: make([][]float64, len(residuals))}
	for i, residual := range residuals {
		d.shares[i] = make([]float64, len(directions))
		for k, direction := range directions {
			along := floats.Dot(direction, residual)
			d.shares[i][k] = along * along
		}
	}
	return d
}

// chance returns how often an unchanged gene passes the claim's level.
//
// The decoys are too few for the far tail. There the logarithm of the excess at the last level that they can show is
// taken to grow as the logarithm of the level does.
func (d *decoys) chance(c claim) float64 {
	const leastPasses = 100
	genes := d.genesOf(c)
	draws := float64(len(genes) * len(d.shares[0]))
	level := min(max(c.level, leastPasses/draws), max(c.level, c.alpha))

	var passed moments
	critical := map[float64]float64{} // By the degrees of freedom.
	for _, i := range genes {
		df := d.sample.df(i) - 1 + c.priorDF
		if df <= 0 {
			continue
		}
		if critical[df] == 0 {
			critical[df] = dist.CriticalT(level, df)
		}
		squared := critical[df] * critical[df]
		least := squared / (squared + df) * (1 + d.sample.priorShare(i, d.contrast, c))
		passes := 0.0
		for _, share := range d.shares[i] {
			if share > least {
				passes++
			}
		}
		passed.add(passes / float64(len(d.shares[i])))
	}
	excess := passed.mean() / level
	if !(excess > 1) {
		return c.level
	}
	return min(1, c.level*math.Pow(excess, math.Log(c.level)/math.Log(level)))
}

// genesOf returns the genes of the sample that a list can err on. For an ordered list those have the largest RSS.
func (d *decoys) genesOf(c claim) []int {
	s := d.sample
	rss := make([]float64, len(s.genes))
	for i, gene := range s.genes {
		rss[i] = s.evidence.Fits.At(gene).RSS / s.df(i)
	}
	genes := sorted.Descending(rss)
	if c.leading == 0 {
		return genes
	}
	return genes[:min(len(genes), max(fewestGenes, c.leading*len(genes)/s.tested))]
}

// priorShare returns d₀s₀²/RSS of a gene, as its moderated standard error gives it away. Without moderation it is 0.
func (s *residualSample) priorShare(i, contrast int, c claim) float64 {
	if c.priorDF == 0 {
		return 0
	}
	gene, influence := s.genes[i], s.influences[contrast]
	if c.tests == nil { // The typical variance stands in for s₀².
		return c.priorDF * math.Exp(s.logRSS.mean()) / s.evidence.Fits.At(gene).RSS
	}
	contrasts := len(c.tests.SE) / s.evidence.Fits.Len()
	standardError := c.tests.SE[gene*contrasts+s.indices[contrast]]
	moderated := standardError * standardError / floats.Dot(influence, influence)
	return max(0, moderated*(c.priorDF+s.df(i))/s.evidence.Fits.At(gene).RSS-1)
}
