package kernel

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func rounded(values []float64) []float32 {
	singles := make([]float32, len(values))
	Round(singles, values)
	return singles
}

// wholeNumbers are small enough that single precision multiplies them exactly, and they often tie.
func wholeNumbers(seed uint64, count int) []float64 {
	values := normals(seed, count)
	for i, value := range values {
		values[i] = math.Round(2 * value)
	}
	return values
}

func TestSinglesMultiplyWholeNumbersExactly(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		const genes, lo = 3*Tile - 1, Tile
		for _, samples := range []int{1, 2, 7, 60, 129} {
			rows, singles := NewRows(genes, samples), NewSingles(genes, samples)
			for gene := range genes {
				values := wholeNumbers(uint64(gene), samples)
				rows.Set(gene, values)
				singles.Set(gene, values)
			}
			if !slices.Equal(rows.Singles().data, singles.data) {
				t.Errorf("%d samples: the rounded copy is wrong", samples)
			}
			panel := wholeNumbers(100, samples*Lanes)
			for _, mode := range allModes {
				want := wholeNumbers(101, Padded(genes)*Lanes)
				got := rounded(want)
				rows.Multiply(want, lo, genes, panel, mode)
				singles.Multiply(got, lo, genes, rounded(panel), mode)
				if !slices.Equal(got, rounded(want)) {
					t.Errorf("%d samples, mode %d: the scores differ", samples, mode)
				}
			}
		}
	})
}

// orthonormal makes the vectors so, in place.
func orthonormal(vectors ...[]float64) {
	for i, vector := range vectors {
		for _, earlier := range vectors[:i] {
			floats.AddScaled(vector, -floats.Dot(vector, earlier), earlier)
		}
		floats.Scale(1/floats.Norm(vector, 2), vector)
	}
}

// worstError returns the largest error in the root of a rough score, as a share of the margin. One gene and one form
// are constant, because equal terms tend to round the same way.
func worstError(samples, forms int) float64 {
	const genes = 2 * Tile
	rows, singles := NewRows(genes, samples), NewSingles(genes, samples)
	for gene := range genes {
		values := normals(uint64(gene), samples)
		if gene == 0 {
			values = slices.Repeat([]float64{1}, samples)
		}
		orthonormal(values)
		rows.Set(gene, values)
		singles.Set(gene, values)
	}
	panels := make([]float64, forms*samples*Lanes)
	for lane := range Lanes {
		basis := slices.Collect(slices.Chunk(normals(uint64(100+lane), forms*samples), samples))
		if lane == 0 {
			basis[0] = slices.Repeat([]float64{1}, samples)
		}
		orthonormal(basis...)
		for i, weight := range slices.Concat(basis...) {
			panels[i*Lanes+lane] = weight
		}
	}
	exact, rough := make([]float64, genes*Lanes), make([]float32, genes*Lanes)
	for panel := range slices.Chunk(panels, samples*Lanes) {
		rows.Multiply(exact, 0, genes, panel, AddSquare)
		singles.Multiply(rough, 0, genes, rounded(panel), AddSquare)
	}
	worst := 0.0
	for i := range exact {
		worst = max(worst, math.Abs(math.Sqrt(float64(rough[i]))-math.Sqrt(exact[i]))) // max keeps a NaN.
	}
	return worst / singles.Margin(forms)
}

func TestMarginBoundsTheErrorAndIsNotFarAboveIt(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		worst := 0.0
		for _, samples := range []int{3, 7, 60, 129, 600, 3000} {
			for _, forms := range []int{1, 3} {
				share := worstError(samples, forms)
				if !approx.Absolute(share, 0, 1) {
					t.Errorf("%d samples, %d forms: the error is %v times the margin", samples, forms, share)
				}
				worst = max(worst, share)
			}
		}
		if worst < 0.1 {
			t.Errorf("the error is at most %v times the margin", worst)
		}
	})
}

// awkwardScores have ties, infinities and NaNs, and a gene that reaches no cutoff.
func awkwardScores(genes int) ([]float32, *[Lanes]float32) {
	scores, cutoffs := wholeNumbers(1, genes*Lanes), wholeNumbers(2, Lanes)
	floats.AddConst(4, cutoffs)
	scores[3], scores[20], scores[31] = math.NaN(), math.Inf(1), math.Inf(-1)
	cutoffs[9], cutoffs[20] = math.NaN(), math.Inf(1)
	copy(scores[Lanes:], slices.Repeat([]float64{-99}, Lanes))
	return rounded(scores), (*[Lanes]float32)(rounded(cutoffs))
}

func TestSiftAgreesWithPlainGo(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		for _, genes := range []int{1, 2, 25} {
			scores, cutoffs := awkwardScores(genes)
			var bounds []float32
			for gene, low := range rounded(wholeNumbers(3, genes)) {
				bounds = append(bounds, low, low+float32(gene%3))
			}
			for _, valid := range someMasks {
				got, want := slices.Repeat([]uint32{5}, 2*genes+1), slices.Repeat([]uint32{5}, 2*genes+1)
				Singles{}.Sift(scores, bounds, cutoffs, got, valid)
				siftGo(scores, bounds, cutoffs, want, valid)
				if !slices.Equal(got, want) {
					t.Errorf("%d genes, mask %#x: got %x, want %x", genes, valid, got, want)
				}
			}
		}
	})
}

func TestSiftAtItsBounds(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		scores, counts := make([]float32, Lanes), make([]uint32, 2)
		copy(scores, []float32{1, 2, 3, 4, 9, 1, 9}) // The last is in a lane that is not valid.
		cutoffs := [Lanes]float32{9, 9, 9, 9, 9, 1, 9}
		Singles{}.Sift(scores, []float32{2, 4}, &cutoffs, counts, 0b111111)
		want := []uint32{2, 0b110110}
		if !slices.Equal(counts, want) {
			t.Errorf("got %b, want %b", counts, want)
		}
	})
}

func TestFindListsTheScoresThatReachTheirBars(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		for _, genes := range []int{1, 2, 97} {
			scores, cutoffs := awkwardScores(genes)
			var want []uint64
			for gene := range genes {
				hit := uint64(gene) << 32
				for lane, cutoff := range cutoffs {
					if scores[gene*Lanes+lane] >= cutoff {
						hit |= 1 << lane
					}
				}
				if uint32(hit) != 0 {
					want = append(want, hit)
				}
			}
			room := make([]uint64, genes+1)
			got := Find(room, scores, cutoffs)
			if !slices.Equal(got, want) || room[genes] != 0 {
				t.Errorf("%d genes: got %x, want %x", genes, got, want)
			}
		}
	})
}

func BenchmarkMultiplySingle(b *testing.B) {
	const genes, samples = 24, 60
	rows, panel := rounded(normals(1, genes*samples)), rounded(normals(2, samples*Lanes))
	dst := make([]float32, genes*Lanes)
	for _, set := range available() {
		b.Run(set.name, func(b *testing.B) {
			for b.Loop() {
				set.multiplySingle(dst, rows, panel, int(Square))
			}
			b.ReportMetric(2*genes*samples*Lanes*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
