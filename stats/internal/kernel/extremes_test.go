package kernel

import (
	"math"
	"testing"
)

func TestExtremesAreTheSameEverywhere(t *testing.T) {
	for _, count := range []int{1, 2, 29} {
		x, ys := (*[Lanes]float64)(normals(1, Lanes)), normals(2, count*Lanes)
		var pairs []Pair
		var wantHighest, wantLowest [Lanes]float64
		for j := range count {
			weights := normals(uint64(j), 3)
			pairs = append(pairs, Pair{Shear: weights[0], First: weights[1], Second: weights[2]})
			for lane := range Lanes {
				sheared := math.FMA(weights[0], x[lane], ys[j*Lanes+lane])
				wantHighest[lane] = max(wantHighest[lane], weights[1]*sheared, weights[2]*sheared)
				wantLowest[lane] = min(wantLowest[lane], weights[1]*sheared, weights[2]*sheared)
			}
		}
		onEveryInstructionSet(t, func(t *testing.T) {
			highest, lowest := (*[Lanes]float64)(normals(3, Lanes)), (*[Lanes]float64)(normals(4, Lanes))
			Extremes(highest, lowest, pairs, x, ys)
			if *highest != wantHighest || *lowest != wantLowest {
				t.Errorf("%d pairs: got %v and %v, want %v and %v", count, *highest, *lowest, wantHighest, wantLowest)
			}
		})
	}
}
