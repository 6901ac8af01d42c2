package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/random"
)

// someMasks have one lane, scattered lanes and all lanes.
var someMasks = []uint32{1, 0x80ff_0f21, 1<<Lanes - 1}

var allModes = []Mode{Store, Square, AddSquare}

func normals(seed uint64, count int) []float64 {
	generator, values := random.Draw(seed, count), make([]float64, count)
	for i := range values {
		values[i] = generator.NormFloat64()
	}
	return values
}

// onEveryInstructionSet runs a test with each implementation in turn behind the exported functions.
func onEveryInstructionSet(t *testing.T, test func(t *testing.T)) {
	original := chosen
	defer func() { chosen = original }()
	for _, chosen = range available() {
		t.Run(chosen.name, test)
	}
}

func TestChoose(t *testing.T) {
	all := available()
	for _, want := range all {
		if got := choose(want.name).name; got != want.name {
			t.Errorf("asked for %s, got %s", want.name, got)
		}
	}
	if got := choose("").name; got != all[0].name {
		t.Errorf("the default is %s, want %s", got, all[0].name)
	}
}

func TestMultiplyGivesTheBitsOfFusedSumsInOrder(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		const genes, lo = 3*Tile - 1, Tile
		for _, samples := range []int{1, 2, 7, 60, 129} {
			values, panel := normals(1, genes*samples), normals(2, samples*Lanes)
			rows := NewRows(genes, samples)
			for gene := range genes {
				rows.Set(gene, values[gene*samples:][:samples])
			}
			for _, mode := range allModes {
				before := normals(3, Padded(genes)*Lanes)
				got := slices.Clone(before)
				rows.Multiply(got, lo, genes, panel, mode)
				for i := range (genes - lo) * Lanes {
					want := 0.0
					for j, value := range values[(lo+i/Lanes)*samples:][:samples] {
						want = math.FMA(value, panel[j*Lanes+i%Lanes], want)
					}
					switch mode {
					case Square:
						want *= want
					case AddSquare:
						want = math.FMA(want, want, before[i])
					}
					if got[i] != want {
						t.Fatalf("%d samples, mode %d: score %d is %v, want %v", samples, mode, i, got[i], want)
					}
				}
				written := (Padded(genes) - lo) * Lanes
				if !slices.Equal(got[written:], before[written:]) {
					t.Errorf("%d samples, mode %d: it wrote past the last tile", samples, mode)
				}
			}
		}
	})
}

func TestTallyAgreesWithPlainGo(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		const genes = 19
		scores, thresholds := normals(3, genes*Lanes), normals(4, genes)
		for _, valid := range someMasks {
			var gotMaxima, wantMaxima [Lanes]float64
			got, want := slices.Repeat([]uint32{5}, 2*genes), slices.Repeat([]uint32{5}, 2*genes)
			Tally(scores, thresholds, &gotMaxima, got, valid)
			tallyGo(scores, thresholds, &wantMaxima, want, valid)
			if !slices.Equal(got, want) || gotMaxima != wantMaxima {
				t.Errorf("mask %#x: counts %v and maxima %v, want %v and %v", valid, got, gotMaxima, want, wantMaxima)
			}
		}
	})
}

func TestTallyCountsATieAndPassesOverNaN(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		for lane := range Lanes {
			scores, counts := make([]float64, 3*Lanes), make([]uint32, 6)
			scores[lane], scores[Lanes+lane], scores[2*Lanes+lane] = 7, math.NaN(), 1
			var maxima [Lanes]float64
			Tally(scores, []float64{7, 7, 7}, &maxima, counts, 1<<Lanes-1)
			want := []uint32{1, 1, 0, 1, 0, 1}
			if !slices.Equal(counts, want) || maxima[lane] != 7 {
				t.Fatalf("lane %d: counts %v and maximum %v, want %v and 7", lane, counts, maxima[lane], want)
			}
		}
	})
}

func TestNoGenesOrNoSamplesLeaveTheResultsAlone(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		doubles, singles, counts := []float64{1}, []float32{1}, []uint32{1, 1}
		NewRows(Tile, 3).Multiply(doubles, Tile, Tile, nil, Store)
		NewRows(Tile, 0).Multiply(doubles, 0, Tile, nil, Store)
		NewSingles(Tile, 3).Multiply(singles, Tile, Tile, nil, Store)
		NewSingles(Tile, 0).Multiply(singles, 0, Tile, nil, Store)
		Tally(nil, nil, nil, counts, 1)
		Singles{}.Sift(nil, nil, nil, counts, 1)
		hits := Find(make([]uint64, 1), nil, nil)
		if doubles[0] != 1 || singles[0] != 1 || !slices.Equal(counts, []uint32{1, 1}) || len(hits) != 0 {
			t.Errorf("got %v, %v, %v and %v", doubles, singles, counts, hits)
		}
	})
}

func BenchmarkMultiply(b *testing.B) {
	const genes, samples = 24, 60
	rows, panel, dst := normals(1, genes*samples), normals(2, samples*Lanes), make([]float64, genes*Lanes)
	for _, set := range available() {
		b.Run(set.name, func(b *testing.B) {
			for b.Loop() {
				set.multiply(dst, rows, panel, int(Square))
			}
			b.ReportMetric(2*genes*samples*Lanes*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
