package evidence

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A Quota asks for the values of the top genes by a score. The score is of the gene alone, so the top genes of all
// shards together include those of the whole study, and results do not depend on the sharding.
type Quota struct {
	Genes int
	score score
}

// A score ranks a gene, given its row in the input and the number of samples. NaN rules it out.
type score func(fit *stats.Fit, row, samples int) float64

// FairSample asks for genes picked by chance, which show the distribution of the values.
func FairSample(samples int) Quota {
	genes := min(2000, max(200, 2_000_000/samples))
	return Quota{genes, func(fit *stats.Fit, row, _ int) float64 {
		if fit.N == 0 {
			return math.NaN()
		}
		return float64(random.Mix(uint64(row)) >> 11) // The 53 bits that a float64 holds.
	}}
}

// LargestRSS asks for complete genes in the order in which an ordered walk would meet its true hypotheses.
func LargestRSS(genes int) Quota {
	return Quota{genes, func(fit *stats.Fit, _, samples int) float64 {
		if !varies(fit) || fit.N < samples {
			return math.NaN()
		}
		return fit.RSS
	}}
}

// Shown asks for the genes whose values the report shows beside the fair sample: those that lead by significance,
// and by spread. The page has room for fewer, the more samples and contrasts there are.
func Shown(design *stats.Design) (significant, spread Quota) {
	genes := min(8000, max(50, 1_700_000/(60+2*design.Model().Samples+32*len(design.Contrasts()))))
	return largestF(genes), largestM2(max(100, genes/4))
}

// largestF asks for genes in much the order of the screen.
func largestF(genes int) Quota {
	return Quota{genes, func(fit *stats.Fit, _, _ int) float64 {
		if !varies(fit) {
			return math.NaN()
		}
		return fit.Explained / fit.RSS * float64(fit.DF)
	}}
}

// largestM2 asks for the genes that vary most, whatever the groups.
func largestM2(genes int) Quota {
	return Quota{genes, func(fit *stats.Fit, _, _ int) float64 {
		if !varies(fit) {
			return math.NaN()
		}
		return (fit.RSS + fit.Explained) / float64(fit.DF+len(fit.Effects))
	}}
}

// varies reports whether a gene is tested whatever the variance. One that the model fits exactly is not, and has no
// residuals, so it is in none of these quotas: a stored fit then serves every variance alike.
func varies(fit *stats.Fit) bool { return fit.Status == stats.Tested && fit.RSS > 0 }

// Varying counts the tested genes that have residuals.
func (e *Evidence) Varying() int {
	count := 0
	for gene := range e.Fits.Len() {
		fit := e.Fits.At(gene)
		if varies(&fit) {
			count++
		}
	}
	return count
}

// Top returns the genes of a quota that the Needs asked for, the best first.
func (e *Evidence) Top(quota Quota) []int {
	kept, samples := e.Values.genes(), e.Design.Model().Samples // So of equal scores, the earlier row wins.
	scores := make([]float64, len(kept))
	var fit stats.Fit
	for i, gene := range kept {
		fit = e.Fits.At(gene)
		scores[i] = quota.score(&fit, e.Genes.Rows[gene], samples)
	}
	best := sorted.Descending(scores)
	return series.Pick(kept, best[:min(quota.Genes, len(best))])
}
