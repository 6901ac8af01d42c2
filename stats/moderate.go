package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/smooth"
)

// A posterior has each gene's moderated variance and its degrees of freedom.
type posterior struct {
	priorDF      float64
	variance, df []float64
}

// moderate shrinks each Tested gene's variance s², on d degrees of freedom, towards a prior s₀² on d₀
// (Smyth 2004). The result is
//
//	(d·s² + d₀·s₀²) / (d + d₀),
//
// on d + d₀ degrees of freedom, but on no more than all the genes have together.
// With trend, s₀² follows a spline in the genes' means (Law et al. 2014).
// A gene with no RSS is left out of the prior's fit.
func moderate(fits Fits, choose fitChoice, trend bool) *posterior {
	tested := testedAmong(fits)
	prior, priorDF := priorOfGenes(fits, tested, choose, trend)
	totalDF := 0.0
	for _, gene := range tested {
		whole := fits.At(gene)
		totalDF += float64(choose.of(&whole).DF)
	}

	moderated := &posterior{priorDF: priorDF, variance: make([]float64, fits.Len()), df: make([]float64, fits.Len())}
	for _, gene := range tested {
		whole := fits.At(gene)
		fit := choose.of(&whole)
		df := float64(fit.DF)
		ownShare := df / (df + priorDF) // This form also serves when d₀ is infinite.
		moderated.variance[gene] = ownShare*fit.variance() + (1-ownShare)*prior[gene]
		moderated.df[gene] = min(df+priorDF, totalDF)
	}
	return moderated
}

// priorOfGenes fits the prior to the tested genes that have an RSS, and returns s₀² by gene.
// Each of the others takes that of the next such gene by mean, or 0 if there is none at all.
func priorOfGenes(fits Fits, tested []int, choose fitChoice, trend bool) (prior []float64, priorDF float64) {
	var exact []int
	varying, variances, df := make([]int, 0, len(tested)), make([]float64, 0, len(tested)), make([]float64, 0, len(tested))
	for _, gene := range tested {
		whole := fits.At(gene)
		fit := choose.of(&whole)
		if fit.RSS == 0 {
			exact = append(exact, gene)
			continue
		}
		varying = append(varying, gene)
		variances = append(variances, fit.variance())
		df = append(df, float64(fit.DF))
	}
	prior, priorDF = priorByGene(fits, varying, variances, df, trend)
	if len(exact) == 0 || len(varying) == 0 {
		return prior, priorDF
	}
	byMean := series.Pick(varying, sorted.Ascending(meansOf(fits, varying)))
	ascendingMeans := meansOf(fits, byMean)
	for _, gene := range exact {
		next, _ := slices.BinarySearch(ascendingMeans, fits.At(gene).Mean)
		prior[gene] = prior[byMean[min(next, len(byMean)-1)]]
	}
	return prior, priorDF
}

// priorByGene is fitPrior for the variances of some genes. It returns s₀² by gene, and 0 for the others.
func priorByGene(fits Fits, genes []int, variances, df []float64, trend bool) (prior []float64, priorDF float64) {
	var means []float64
	if trend {
		means = meansOf(fits, genes)
	}
	fitted, priorDF := fitPrior(variances, df, means)
	prior = make([]float64, fits.Len())
	for i, gene := range genes {
		prior[gene] = fitted[i]
	}
	return prior, priorDF
}

// fitPrior fits a scaled inverse χ² prior by the moments of log s² (Smyth 2004, section 6.2).
// With e = log s² − logBias(d),
//
//	mean(e) = log s₀² − logBias(d₀),   var(e) = mean(ψ′(d/2)) + ψ′(d₀/2),
//
// where ψ′ is the trigamma function. If e varies no more than sampling explains, d₀ is infinite.
// It returns each gene's s₀², which is the same for all if means is nil. One gene alone has d₀ = 0.
// The result takes the place of the variances.
func fitPrior(variances, df, means []float64) (prior []float64, priorDF float64) {
	genes := len(variances)
	if genes < 2 {
		return variances, 0
	}
	keepFromZero(variances)
	logs, samplingVariance := unbiasedLogs(variances, df)
	centre, parameters := smooth.Spline(means, logs)
	excess := -samplingVariance // It becomes ψ′(d₀/2).
	for i := range logs {
		residual := logs[i] - centre[i]
		excess += residual * residual / float64(genes-parameters)
	}

	var bias float64
	switch {
	case excess > 0:
		priorDF = 2 * inverseTrigamma(excess)
		bias = logBias(priorDF)
	case parameters == 1: // Every gene has the same variance, and the plain mean is its best estimate.
		return slices.Repeat([]float64{series.Mean(variances)}, genes), math.Inf(1)
	default:
		priorDF = math.Inf(1)
	}
	prior = variances
	for i := range prior {
		prior[i] = math.Exp(centre[i] + bias)
	}
	return prior, priorDF
}

// keepFromZero raises the variances to at least 1e-5 of their median. One near 0 would dominate the logarithms.
func keepFromZero(variances []float64) {
	floor := 1e-5 * sorted.Median(variances)
	for i, variance := range variances {
		variances[i] = max(variance, floor)
	}
}

// unbiasedLogs returns log s² − logBias(d) for each gene, and mean(ψ′(d/2)), the variance that sampling gives them.
func unbiasedLogs(variances, df []float64) (logs []float64, samplingVariance float64) {
	logs = make([]float64, len(variances))
	var lastDF, bias, noise float64
	for i, variance := range variances {
		if df[i] != lastDF { // Most genes have the same df, and these functions are slow.
			lastDF = df[i]
			bias = logBias(lastDF)
			noise = trigamma(lastDF / 2)
		}
		logs[i] = math.Log(variance) - bias
		samplingVariance += noise / float64(len(variances))
	}
	return logs, samplingVariance
}

// logBias returns ψ(df/2) − log(df/2), the mean of log(χ²/df).
func logBias(df float64) float64 { return mathext.Digamma(df/2) - math.Log(df/2) }

func trigamma(x float64) float64 { return mathext.Zeta(2, x) }

// inverseTrigamma solves trigamma(x) = y for y > 0, by bisection between the bounds that 1/x < y < 1/x + 1/x² gives.
func inverseTrigamma(y float64) float64 {
	low := 1 / y
	high := (1 + math.Sqrt(1+4*y)) / (2 * y)
	for range 64 {
		middle := (low + high) / 2
		if trigamma(middle) > y {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
