package kernel

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestRefineGivesTheSameProductsEverywhere(t *testing.T) {
	hits := []uint64{0<<32 | 0b101, 2 << 32, 3<<32 | 1<<31, 4<<32 | (1<<Lanes - 1)}
	onEveryInstructionSet(t, func(t *testing.T) {
		for _, samples := range []int{1, 4, 5, 129} {
			stride := Stride(samples)
			rows, forms := normals(1, 5*stride), normals(2, Lanes*stride)
			got := Refine(make([]Product, len(hits)*Lanes), hits, rows, forms, stride)
			want := make([]Product, 3+Lanes)
			refineGo(want, hits, rows, forms, stride)
			if stride < samples || !slices.Equal(got, want) || got[1].Lane != 2 || got[2].Gene != 3 {
				t.Fatalf("%d samples: got %v, want %v", samples, got, want)
			}
			for _, product := range got {
				plain := floats.Dot(rows[int(product.Gene)*stride:][:stride], forms[int(product.Lane)*stride:][:stride])
				if !approx.Signed(product.Value, plain, 1e-13) {
					t.Errorf("%d samples: got %v, want %v", samples, product, plain)
				}
			}
		}
		if got := Refine(nil, nil, nil, nil, 4); len(got) != 0 {
			t.Errorf("with no hits, got %v", got)
		}
	})
}
