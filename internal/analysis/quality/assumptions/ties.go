package assumptions

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// ManyTied is the share of mostly tied genes from which ties are looked into.
const ManyTied = 0.05

// tiedShare returns the share of the genes in which half of the samples or more have one value.
// Exactly half is common: with two equal groups, it is what the expression filter lets through.
func (s *residualSample) tiedShare() float64 {
	tied := 0
	for _, gene := range s.genes {
		_, _, count := commonLimit(s.evidence.Values[gene])
		if count > 1 && 2*count >= s.evidence.Fits.At(gene).N {
			tied++
		}
	}
	return float64(tied) / float64(len(s.genes))
}

// A split is the luckiest arrangement of a gene with ties: its other values all fall on one side of a contrast.
// Its t is then huge, since the other side has no spread, and in a small study that is far more likely than
// Student's distribution says. Residuals do not show this, so decoys miss it.
type split struct {
	gene           int     // Its place in the sample.
	chance         float64 // Of so lucky an arrangement, if the gene does not change.
	explained, rss float64
	smallerSide    int // Its number of samples.
}

func findSplits(s *residualSample, influence []float64) []split {
	var splits []split
	for _, sign := range []float64{1, -1} {
		weights := floats.ScaleTo(make([]float64, s.samples), sign, influence)
		order := sorted.Descending(weights)
		side := len(series.Where(s.samples, func(sample int) bool { return weights[sample] > 1e-9*weights[order[0]] }))
		if weights[order[0]] <= 0 || side == s.samples { // A one-sample test has no sides.
			return nil
		}
		var rows [][]float64
		first := len(splits)
		for i, gene := range s.genes {
			others := untied(s.evidence.Values[gene])
			if 3*len(others) > 2*s.samples {
				continue
			}
			row := make([]float64, s.samples)
			for k, value := range others {
				row[order[k]] = value
			}
			rows = append(rows, row)
			estimate := floats.Dot(weights, row)
			splits = append(splits, split{
				gene:        i,
				smallerSide: min(side, s.samples-side),
				chance:      chanceOfSplit(s.samples, side, len(others)),
				explained:   estimate * estimate / floats.Dot(weights, weights),
			})
		}
		for k, residual := range s.project(rows) {
			splits[first+k].rss = floats.Dot(residual, residual)
		}
	}
	return splits
}

// chanceOfSplit returns the chance that of two random sets of samples, of these sizes, one holds the other.
func chanceOfSplit(samples, side, others int) float64 {
	smaller, larger := float64(min(side, others)), float64(max(side, others))
	return math.Exp(combin.LogGeneralizedBinomial(larger, smaller) -
		combin.LogGeneralizedBinomial(float64(samples), smaller))
}

// splitChance returns how often an unchanged gene passes the claim's level by such luck.
func splitChance(s *residualSample, splits []split, contrast int, c claim) float64 {
	df := float64(s.design.DF()) + c.priorDF
	critical := dist.CriticalT(c.level, df)
	if c.variance == stats.Welch { // Its t is the pooled one in groups of one size, on fewer degrees of freedom.
		critical = dist.CriticalT(c.level, float64(max(1, splits[0].smallerSide-1)))
	}
	sum := 0.0
	for _, lucky := range splits {
		prior := s.priorShare(lucky.gene, contrast, c) * s.evidence.Fits.At(s.genes[lucky.gene]).RSS
		if c.variance == stats.Voom { // Its weights follow the split, and so shrink the prior's part.
			prior = 0
		}
		if lucky.explained*df > critical*critical*(lucky.rss+prior) {
			sum += lucky.chance
		}
	}
	return min(1, sum/float64(len(s.genes)))
}

// untied returns how far the values lie from their floor or their ceiling, whichever more of them share, and leaves
// out those that share it. It passes over NaN.
func untied(values []float64) []float64 {
	tie, rounding, _ := commonLimit(values)
	var others []float64
	for _, value := range values {
		if distance := math.Abs(value - tie); distance > rounding {
			others = append(others, distance)
		}
	}
	return others
}

// commonLimit returns the lowest or the highest value, whichever more values share up to rounding, and their number.
// That is where ties arise: at zero reads, or at a limit of detection. It passes over NaN.
func commonLimit(values []float64) (limit, rounding float64, count int) {
	lowest, highest := series.Range(values)
	rounding = 1e-9 * (highest - lowest)
	var atFloor, atCeiling int
	for _, value := range values {
		switch {
		case value-lowest <= rounding:
			atFloor++
		case highest-value <= rounding:
			atCeiling++
		}
	}
	if atCeiling > atFloor {
		return highest, rounding, atCeiling
	}
	return lowest, rounding, atFloor
}
