package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Depth is the finding that sequencing depth goes with a contrast. The logarithm of a small count is biased, by more
// in a shallow library, so genes with few reads then seem to change.
type Depth struct {
	Contrast string
	Ratio    float64 // Of the library sizes on its two sides, the deeper over the shallower.
	Risks    Risks
	MinCount float64 // The --min-count that leaves no list at risk, or 0 if that would leave too few genes.
}

// checkDepth is given the reads that the expression filter asked for.
func checkDepth(s *residualSample, claims []claim, minCount float64) *Depth {
	const leastRatio = 1.2
	libraries := s.evidence.Libraries
	if len(libraries) != s.samples {
		return nil
	}
	found := &Depth{Ratio: leastRatio}
	var influence []float64
	plain, err := models.Unwhitened(s.design) // Its weights are on the libraries as they are.
	if err != nil {
		return nil
	}
	for i, contrast := range s.indices {
		weights := plain.Influence(contrast)
		if ratio := depthRatio(weights, libraries); ratio > found.Ratio {
			found.Contrast, found.Ratio, influence = s.contrasts[i].Name, ratio, weights
		}
	}
	if influence == nil {
		return nil
	}

	found.Risks = depthRisks(s, series.Indices(len(s.genes)), influence, claims)
	if found.Risks == nil {
		return nil
	}
	for reads := 2 * max(minCount, choices.DefaultMinCount); found.MinCount == 0; reads *= 2 {
		kept := s.genesWithReads(reads)
		if len(kept) < fewestGenes {
			break
		}
		if depthRisks(s, kept, influence, claims) == nil {
			found.MinCount = reads
		}
	}
	return found
}

// genesWithReads returns the places of those genes of the sample that the filter might keep, if it asked for so many
// reads. It looks only at a gene's highest samples, so those whose mean is a third lower count too.
func (s *residualSample) genesWithReads(reads float64) []int {
	least := math.Log2(reads * 2 / 3 * 1e6 / sorted.Median(s.evidence.Libraries))
	return series.Where(len(s.genes), func(i int) bool { return s.evidence.Fits.Mean(s.genes[i]) >= least })
}

// depthRisks returns the lists that the bias puts at risk among some of the sample's genes.
func depthRisks(s *residualSample, genes []int, influence []float64, claims []claim) Risks {
	bands := expressionBands(s, genes)
	return atRisk(claims, func(c claim) float64 {
		return c.rate([]float64{depthChance(s, bands, influence, c)})
	})
}

// depthRatio returns the ratio of the weighted geometric means of the libraries on a contrast's two sides, from 1 up.
func depthRatio(influence, libraries []float64) float64 {
	var difference, side float64
	for sample, weight := range influence {
		difference += weight * math.Log(libraries[sample])
		side += math.Abs(weight) / 2
	}
	return math.Exp(math.Abs(difference) / side)
}

// A band is some genes of about the same expression.
type band struct {
	perMillion float64 // Their typical count per million.
	variance   float64 // Their typical s².
	ranks      []int   // Their places in the sample, by decreasing s².
}

func expressionBands(s *residualSample, places []int) []band {
	const mostBands, genesInBand = 40, 15
	means, variances := make([]float64, len(places)), make([]float64, len(places))
	for i, place := range places {
		fit := s.evidence.Fits.At(s.genes[place])
		means[i], variances[i] = fit.Mean, fit.RSS/float64(fit.DF)
	}
	rankOf := make([]int, len(places))
	for rank, i := range sorted.Descending(variances) {
		rankOf[i] = rank
	}
	prior := 2e6 / series.Mean(s.evidence.Libraries) // What log CPM adds, in counts per million.
	var bands []band
	for genes := range slices.Chunk(sorted.Ascending(means), max(genesInBand, len(means)/mostBands)) {
		bands = append(bands, band{
			perMillion: max(math.Exp2(series.Mean(series.Pick(means, genes)))-prior, prior/10),
			variance:   series.Mean(series.Pick(variances, genes)),
			ranks:      series.Pick(rankOf, genes),
		})
	}
	return bands
}

// depthChance returns how often an unchanged gene passes the claim's level, if its counts are Poisson around
// its expression. It takes t for normal around its bias, at the normal quantile of the same level.
func depthChance(s *residualSample, bands []band, influence []float64, c claim) float64 {
	df := float64(s.design.DF()) + c.priorDF
	normal := dist.CriticalT(c.level, math.Inf(1))
	// An uncertain standard error blunts a bias, and the order by M2 favours the genes in which chance adds to it.
	gain := normal / dist.CriticalT(c.level, df) * math.Sqrt(s.headStart(c, float64(s.design.DF()+1)))

	reach := len(s.genes)
	if c.leading > 0 {
		reach = max(fewestGenes, c.leading*len(s.genes)/s.tested)
	}
	var chance, genes float64
	for _, b := range bands {
		within := float64(len(series.Where(len(b.ranks), func(i int) bool { return b.ranks[i] < reach })))
		if within == 0 {
			continue
		}
		shift := gain * math.Abs(b.bias(influence, s.evidence.Libraries, c)) /
			math.Sqrt(b.variance*floats.Dot(influence, influence))
		chance += within * (upperTail(normal-shift) + upperTail(normal+shift))
		genes += within
	}
	return chance / genes
}

// bias returns the expected estimate of an unchanged gene of the band.
func (b band) bias(influence, libraries []float64, c claim) float64 {
	const steps = 16 // To a doubling. Libraries within one step share a result.
	meanLibrary := series.Mean(libraries)
	known := map[float64]float64{}
	sum := 0.0
	for sample, library := range libraries {
		step := math.Round(steps * math.Log2(library))
		bias, ok := known[step]
		if !ok {
			library = math.Exp2(step / steps)
			count, prior := b.perMillion*library/1e6, 2*library/meanLibrary
			if c.variance == stats.Voom {
				prior = 0.5
			}
			bias = meanLog2(count, prior) - math.Log2(count)
			known[step] = bias
		}
		sum += influence[sample] * bias
	}
	return sum
}

// meanLog2 returns E log₂(Y + prior) for a Poisson Y with this mean.
func meanLog2(mean, prior float64) float64 {
	if mean > 30 {
		return math.Log2(mean+prior) - mean/(2*(mean+prior)*(mean+prior))*math.Log2E
	}
	sum, chance := 0.0, math.Exp(-mean)
	for count := 0.0; count < mean+6*math.Sqrt(mean)+6; count++ {
		sum += chance * math.Log2(count+prior)
		chance *= mean / (count + 1)
	}
	return sum
}

// upperTail returns P(Z ≥ z).
func upperTail(z float64) float64 {
	if z < 0 {
		return 1 - dist.Normal(z)/2
	}
	return dist.Normal(z) / 2
}
