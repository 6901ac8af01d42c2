package normalize_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/normalize"
)

var loading = []float64{-0.5, 0.2, 0, 0.4, -0.3, 0.2}

// loaded returns synthetic genes whose samples differ by their loading. Two fifths of them rise in the last three.
func loaded(genes int) *mat.Dense {
	rng := random.Draw(1, 0)
	y := mat.NewDense(genes, len(loading), nil)
	y.Apply(func(gene, sample int, _ float64) float64 {
		value := float64(4+gene%9) + loading[sample] + 0.1*rng.NormFloat64()
		if gene%5 < 2 && sample >= 3 {
			value++
		}
		return value
	}, y)
	return y
}

func wantLoading(t *testing.T, y *mat.Dense) {
	t.Helper()
	offsets, err := normalize.SteadyOffsets(y)
	near := func(a, b float64) bool { return math.Abs(a-b) < 0.03 }
	if err != nil || !slices.EqualFunc(offsets, loading, near) {
		t.Errorf("the offsets are %.2f, want %v (%v)", offsets, loading, err)
	}
}

func TestSteadyFindsTheLoadingThoughManyGenesRise(t *testing.T) {
	t.Parallel()
	wantLoading(t, loaded(2000))
	wantLoading(t, loaded(150_000)) // A fair sample stands in.
}

func TestSteadyPassesOverGenesThatAreOffOrIncomplete(t *testing.T) {
	t.Parallel()
	y := loaded(10_000)
	for gene := range 8000 {
		row := y.RawRowView(gene)
		clear(row)
		switch gene % 4 {
		case 0:
			row[gene%6] = 0.01 // These would be the steadiest of the upper half.
		case 1:
			row[gene%6] = missing
		}
	}
	wantLoading(t, y)
}

func TestSteadyRefusesTooFewCompleteGenes(t *testing.T) {
	t.Parallel()
	y := loaded(100)
	y.Set(7, 2, missing)
	before := y.At(0, 0)
	err := normalize.Steady(y)
	if err == nil || !strings.Contains(err.Error(), "there are 99") || y.At(0, 0) != before {
		t.Errorf("got %v, and %v in place of %v", err, y.At(0, 0), before)
	}
}
