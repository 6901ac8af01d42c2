// Package enrich tests gene sets for over-representation in a list of genes.
package enrich

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/screening"
)

// Tail returns P(X ≥ hits) for the number X of a set's genes among those drawn
// from the background without replacement. It is hypergeometric:
//
//	P(X = x) = C(set, x)·C(background−set, drawn−x)/C(background, drawn).
func Tail(hits, set, drawn, background int) float64 {
	others, most := background-set, min(set, drawn)
	switch {
	case hits <= max(0, drawn-others):
		return 1
	case hits > most:
		return 0
	}
	// Sum from the side of the mode on which the terms fall, so that the first does not
	// underflow while the sum matters.
	if float64(hits) <= float64(set)*float64(drawn)/float64(background) {
		return 1 - Tail(drawn-hits+1, others, drawn, background)
	}
	term, sum := 1.0, 1.0 // In units of the first term, P(X = hits).
	for x := hits; x < most && term > 1e-17*sum; x++ {
		term *= float64(set-x) * float64(drawn-x) / (float64(x+1) * float64(others-drawn+x+1))
		sum += term
	}
	first := math.Exp(logChoose(set, hits) + logChoose(others, drawn-hits) - logChoose(background, drawn))
	return min(1, sum*first)
}

func logChoose(n, k int) float64 {
	whole, _ := math.Lgamma(float64(n + 1))
	part, _ := math.Lgamma(float64(k + 1))
	rest, _ := math.Lgamma(float64(n - k + 1))
	return whole - part - rest
}

// A Result is the test of one set.
type Result struct {
	Set         int   // Its index.
	Size        int   // Its genes in the background.
	Hits        []int // Those of them in the list.
	Expected    float64
	P, Adjusted float64 // By BH, over the sets that have a gene in the background.
}

// Test tests each set that has any genes, and returns the results by increasing
// p. Genes are numbers that index inList, and none is repeated within a set.
func Test(sets [][]int, inList []bool) []Result {
	drawn, background := series.Count(inList, true), len(inList)
	filled := series.Where(len(sets), func(set int) bool { return len(sets[set]) > 0 })
	results, p := make([]Result, len(filled)), make([]float64, len(filled))
	parallel.For(len(filled), 256, func(first, end int) {
		var hits []int
		for i := first; i < end; i++ {
			genes := sets[filled[i]]
			hits = slices.DeleteFunc(append(hits[:0], genes...), func(gene int) bool { return !inList[gene] })
			results[i] = Result{
				Set:      filled[i],
				Size:     len(genes),
				Hits:     slices.Clone(hits),
				Expected: float64(len(genes)*drawn) / float64(background),
			}
			p[i] = Tail(len(hits), len(genes), drawn, background)
		}
	})
	for i, adjusted := range screening.BH(p) {
		results[i].P, results[i].Adjusted = p[i], adjusted
	}
	return series.Pick(results, sorted.Ascending(p))
}
