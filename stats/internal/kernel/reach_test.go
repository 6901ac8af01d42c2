package kernel

import (
	"math"
	"slices"
	"testing"
)

func TestReachComparesEachStatisticWithItsBar(t *testing.T) {
	const genes = 40
	products, squaredLengths := normals(1, genes*Lanes), normals(2, genes*Lanes)
	b, cutoffs := (*[Lanes]float64)(normals(3, Lanes)), (*[Lanes]float64)(normals(4, Lanes))
	for lane := range cutoffs {
		cutoffs[lane] = 1 + cutoffs[lane]*cutoffs[lane]
	}
	cutoffs[7] = math.NaN()
	weights := make([]Weights, genes)
	var want []Product
	for gene := range weights {
		w := normals(uint64(gene), 2)
		weights[gene] = Weights{Scale: w[0], Along: w[1]}
		for lane := range Lanes {
			i := gene*Lanes + lane
			squaredLengths[i] = math.Abs(squaredLengths[i])
			root := w[0] * (products[i] + w[1]*b[lane])
			x := root * root / (squaredLengths[i] + b[lane]*b[lane])
			if x >= cutoffs[lane] {
				want = append(want, Product{Gene: int32(gene), Lane: int32(lane)})
			}
		}
	}
	onEveryInstructionSet(t, func(t *testing.T) {
		hits := Reach(make([]uint64, genes), weights, products, squaredLengths, b, cutoffs)
		got := List(make([]Product, len(hits)*Lanes), hits)
		if !slices.Equal(got, want) || len(hits) == 0 || len(hits) == genes {
			t.Errorf("in %d genes got %v, want %v", len(hits), got, want)
		}

		var zeros [Lanes]float64
		hits = Reach(hits[:1], make([]Weights, 1), zeros[:], zeros[:], &zeros, &zeros)
		if got := List(make([]Product, Lanes), hits); len(got) != Lanes {
			t.Errorf("a statistic of 0 reaches a cutoff of 0 only in %v", got)
		}
	})
}
