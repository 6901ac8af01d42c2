package kernel

import (
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/random"
)

func normals(seed uint64, n int) []float64 {
	rng, x := random.Draw(seed, n), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestEveryInstructionSetGivesTheSameBits(t *testing.T) {
	for _, impl := range available() {
		for _, n := range []int{1, 2, 7, 60, 129} {
			const genes = 3 * Tile
			rows, panel, start := normals(1, genes*n), normals(2, n*Lanes), normals(3, genes*Lanes)
			for _, mode := range []Mode{Store, Square, AddSquare} {
				got, want := slices.Clone(start), slices.Clone(start)
				impl.multiply(got, rows, panel, int(mode))
				if multiplyGo(want, rows, panel, int(mode)); !slices.Equal(got, want) {
					t.Errorf("%s: mode %d differs with %d samples", impl.name, mode, n)
				}
			}
			thresholds := normals(uint64(n), genes)
			thresholds[0] = start[5] // A tie is a hit.
			for _, valid := range []uint32{1, 0x00ff_0f21, 1<<32 - 1} {
				var gotMax, wantMax [Lanes]float64
				got, want := make([]uint32, 2*genes), make([]uint32, 2*genes)
				impl.tally(start, thresholds, &gotMax, got, valid)
				if tallyGo(start, thresholds, &wantMax, want, valid); !slices.Equal(got, want) || gotMax != wantMax {
					t.Errorf("%s: counts %v, want %v", impl.name, got, want)
				}
			}
		}
	}
}

func TestMultiplyIsAMatrixProduct(t *testing.T) {
	rows, panel, dst := NewRows(8, 2), make([]float64, 2*Lanes), make([]float64, Tile*Lanes)
	rows.Set(7, []float64{3, 4})
	panel[5], panel[Lanes+5] = 10, 100
	if rows.Multiply(dst, 6, 8, panel, Store); dst[Lanes+5] != 430 {
		t.Errorf("got %v, want 430", dst[Lanes+5])
	}
}

func BenchmarkMultiply(b *testing.B) {
	const genes, n = 24, 60
	rows, panel, dst := normals(1, genes*n), normals(2, n*Lanes), make([]float64, genes*Lanes)
	for _, impl := range available() {
		b.Run(impl.name, func(b *testing.B) {
			for b.Loop() {
				impl.multiply(dst, rows, panel, int(Square))
			}
			b.ReportMetric(2*genes*n*Lanes*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
