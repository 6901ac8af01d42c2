package stats

import (
	"math"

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

// moderate shrinks the variances towards a scaled inverse χ² prior, which is
// fitted to the moments of log s² (Smyth 2004, section 6.2). With trend, the
// prior's scale follows a spline in the genes' means (Law et al. 2014).
func moderate(fits []Fit, linear func(g int) *Linear, trend bool) *posterior {
	tested := series.Where(len(fits), func(g int) bool { return fits[g].Status == Tested })
	n := len(tested)
	s2, df, means := make([]float64, n), make([]float64, n), make([]float64, n)
	total := 0.0
	for k, g := range tested {
		s2[k], df[k], means[k] = linear(g).variance(), float64(linear(g).DF), fits[g].Mean
		total += df[k]
	}
	if !trend {
		means = nil
	}
	prior, priorDF := fitPrior(s2, df, means)
	post := &posterior{priorDF, make([]float64, len(fits)), make([]float64, len(fits))}
	for k, g := range tested {
		own := df[k] / (df[k] + priorDF)
		post.variance[g], post.df[g] = own*s2[k]+(1-own)*prior[k], min(df[k]+priorDF, total)
	}
	return post
}

// fitPrior returns each gene's prior variance, and the prior's degrees of freedom.
func fitPrior(s2, df, means []float64) (prior []float64, priorDF float64) {
	n := len(s2)
	if n < 2 {
		return s2, 0
	}
	floor := 1e-5 * sorted.Median(s2) // A variance near 0 would dominate the logarithms.
	logs, floored := make([]float64, n), make([]float64, n)
	var chance, last, bias, noise float64 // chance is the variance of log s² that sampling explains.
	for k := range logs {
		if df[k] != last {
			last, bias, noise = df[k], logBias(df[k]), trigamma(df[k]/2)
		}
		floored[k] = max(s2[k], floor)
		logs[k] = math.Log(floored[k]) - bias
		chance += noise / float64(n)
	}
	prior, parameters := smooth.Spline(means, logs)
	excess := -chance
	for k, l := range logs {
		excess += (l - prior[k]) * (l - prior[k]) / float64(n-parameters)
	}
	priorDF, bias = math.Inf(1), 0
	if excess > 0 {
		priorDF = 2 * inverseTrigamma(excess)
		bias = logBias(priorDF)
	}
	common := series.Mean(floored)
	for k := range prior {
		if prior[k] = math.Exp(prior[k] + bias); !(excess > 0) && parameters == 1 {
			prior[k] = common // Every gene has the same variance, and this is its best estimate.
		}
	}
	return prior, priorDF
}

// logBias returns the mean of log(χ²/df).
func logBias(df float64) float64 { return mathext.Digamma(df/2) - math.Log(df/2) }

func trigamma(x float64) float64 { return mathext.Zeta(2, x) }

// inverseTrigamma solves trigamma(x) = y, by bisection between the bounds that 1/x < y < 1/x + 1/x² gives.
func inverseTrigamma(y float64) float64 {
	lo, hi := 1/y, (1+math.Sqrt(1+4*y))/(2*y)
	for range 64 {
		if middle := (lo + hi) / 2; trigamma(middle) > y {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}
