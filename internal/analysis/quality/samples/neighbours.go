package samples

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A neighbour is a sample, and its distance from another.
type neighbour struct {
	sample   int
	distance float64
}

// distanceBetween returns the mean squared difference of two profiles, or +Inf if they share too few genes.
func distanceBetween(a, b []float64) float64 {
	var sum, shared float64
	for gene := range a {
		if difference := a[gene] - b[gene]; !math.IsNaN(difference) {
			sum += difference * difference
			shared++
		}
	}
	if shared < fewestPanelGenes {
		return math.Inf(1)
	}
	return sum / shared
}

// nearestOutside returns for each sample the few nearest that have another code than its own, the nearest first.
//
// They are picked on sketches, and then measured on all genes. The more samples there are, the shorter the sketches.
// So among hundreds of samples one that is much nearer than the rest is found, but a narrow lead may be missed.
func nearestOutside(profiles [][]float64, codes []int) [][]neighbour {
	const kept, grain = 3, 64
	sketches := sketch(profiles)
	squares := make([]float64, len(sketches))
	for sample, s := range sketches {
		squares[sample] = floats.Dot(s, s)
	}
	all := make([][]neighbour, len(profiles))
	parallel.For(len(profiles), grain, func(first, end int) {
		for sample := first; sample < end; sample++ {
			var nearest []neighbour
			for other, s := range sketches {
				if codes[other] == codes[sample] {
					continue
				}
				rough := squares[other] - 2*floats.Dot(sketches[sample], s) // Less the sample's own square.
				if len(nearest) < kept || rough < nearest[kept-1].distance {
					nearest = append(nearest[:min(len(nearest), kept-1)], neighbour{other, rough})
					slices.SortFunc(nearest, byDistance)
				}
			}
			for i, n := range nearest {
				nearest[i].distance = distanceBetween(profiles[sample], profiles[n.sample])
			}
			slices.SortFunc(nearest, byDistance)
			all[sample] = nearest
		}
	})
	return all
}

func byDistance(a, b neighbour) int {
	return cmp.Or(cmp.Compare(a.distance, b.distance), a.sample-b.sample)
}

// sketch shortens profiles by adding up their genes in buckets, with alternating signs, which roughly keeps distances.
func sketch(profiles [][]float64) [][]float64 {
	const shortest, products = 24, 10_000_000
	samples, genes := len(profiles), len(profiles[0])
	buckets := min(genes, max(shortest, products/samples/samples))
	sketches := series.Zeros(samples, buckets)
	for sample, profile := range profiles {
		sign := 1.0
		for part := range slices.Chunk(profile, buckets) {
			for bucket, value := range part {
				if !math.IsNaN(value) {
					sketches[sample][bucket] += sign * value
				}
			}
			sign = -sign
		}
	}
	return sketches
}
