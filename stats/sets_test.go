package stats_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

const setGenes, setSize = 600, 20

// pathwayStudy returns synthetic genes in two equal groups, and sets of them. Each set's genes share a factor that has
// one value for every so many samples. The first set rises by shift.
func pathwayStudy(seed uint64, samples, sharing int, shift float64) (stats.Model, *mat.Dense, [][]int) {
	rng := rand.New(rand.NewPCG(seed, 0))
	groups := &stats.Factor{Name: "group", Levels: []string{"control", "treated"}}
	for sample := range samples {
		groups.Codes = append(groups.Codes, 2*sample/samples)
	}
	y := mat.NewDense(setGenes, samples, nil)
	sets := slices.Collect(slices.Chunk(series.Indices(setGenes), setSize))
	for set, genes := range sets {
		var factor float64
		for sample, group := range groups.Codes {
			if sample%sharing == 0 {
				factor = 0.5 * rng.NormFloat64()
			}
			for _, gene := range genes {
				y.Set(gene, sample, 8+factor+rng.NormFloat64())
				if set == 0 {
					y.Set(gene, sample, y.At(gene, sample)+shift*float64(group))
				}
			}
		}
	}
	return stats.Model{Samples: samples, Groups: groups}, y, sets
}

func ExampleDesign_TestSets() {
	model, y, sets := pathwayStudy(1, 12, 1, 2) // Of 30 sets of correlated genes, the first rises.
	design, err := stats.NewDesign(model)
	if err != nil {
		log.Fatal(err)
	}
	fits, err := design.Fit(y, stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	contrasts, err := design.TestSets(context.Background(), stats.FitSlice(fits), stats.WholeMatrix(y), sets, stats.SetOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, set := range contrasts[0].Sets {
		if set.PCompetitive < 0.05/30 {
			fmt.Println("set", set.Set, "of", set.Size, "genes rises:", set.T > 0)
		}
	}
	// Output: set 0 of 20 genes rises: true
}

func testSets(t *testing.T, model stats.Model, y *mat.Dense, pass stats.Pass, sets [][]int, geneOf []int) stats.SetTests {
	t.Helper()
	design, err := stats.NewDesign(model)
	if err != nil {
		t.Fatal(err)
	}
	fits, err := design.Fit(y, stats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	contrasts, err := design.TestSets(t.Context(), stats.FitSlice(fits), pass, sets, stats.SetOptions{GeneOf: geneOf})
	if err != nil {
		t.Fatal(err)
	}
	return contrasts[0]
}

func TestSetsOfCorrelatedGenesKeepTheirLevel(t *testing.T) {
	t.Parallel()
	subjects := stats.Factor{Name: "subject", Levels: make([]string, 6)}
	pairs := stats.Factor{Name: "pair", Levels: make([]string, 9)}
	for sample := range 18 {
		pairs.Codes = append(pairs.Codes, sample%9)
		subjects.Codes = append(subjects.Codes, sample/3)
	}
	for name, c := range map[string]struct {
		sharing int
		alter   func(*stats.Model, *mat.Dense)
	}{
		"groups":  {1, func(*stats.Model, *mat.Dense) {}},
		"weights": {1, func(m *stats.Model, _ *mat.Dense) { m.SampleWeights = slices.Repeat([]float64{0.9, 1.1}, 9) }},
		"missing values": {1, func(_ *stats.Model, y *mat.Dense) {
			for gene := range setGenes {
				y.Set(gene, gene%18, math.NaN())
			}
		}},
		// The typical gene's correlation is low, but that of a set's score is high.
		"subjects within the groups": {3, func(m *stats.Model, _ *mat.Dense) { m.Random, m.Correlation = &subjects, 0.2 }},
		// And the other way round.
		"groups within the subjects": {1, func(m *stats.Model, _ *mat.Dense) { m.Random, m.Correlation = &pairs, 0.6 }},
	} {
		var p []float64
		for seed := range uint64(60) {
			model, y, sets := pathwayStudy(seed, 18, c.sharing, 0)
			c.alter(&model, y)
			for _, set := range testSets(t, model, y, stats.WholeMatrix(y), sets, nil).Sets {
				p = append(p, set.P)
			}
		}
		share := float64(floats.Count(func(p float64) bool { return p <= 0.05 }, p)) / float64(len(p))
		if len(p) != 1800 || share < 0.02 || share > 0.065 { // The standard error is 0.005.
			t.Errorf("%s: %.3f of %d sets have p ≤ 0.05", name, share, len(p))
		}
	}
}

func TestSetsDependNeitherOnBlocksNorOnRepeats(t *testing.T) {
	t.Parallel()
	model, y, sets := pathwayStudy(2, 8, 1, 1)
	geneOf := series.Indices(setGenes)
	geneOf[1], geneOf[2], geneOf[3] = 0, 0, -1
	want := testSets(t, model, y, stats.WholeMatrix(y), sets, geneOf)
	if want.Sets[0].Size != setSize-3 || !math.IsNaN(want.R[3]) {
		t.Errorf("probes must count once, and a row with no gene not at all: %+v", want.Sets[0])
	}
	backwards := func(visit func([]int, *mat.Dense) error) (err error) {
		for gene := setGenes - 1; gene >= 0 && err == nil; gene-- {
			err = visit([]int{gene}, mat.NewDense(1, 8, y.RawRowView(gene)))
		}
		return err
	}
	sets[1] = append(sets[1], sets[1]...)
	tooSmall, tooLarge := sets[2][:stats.SmallestSet-1], series.Indices(setGenes/2+10)
	if got := testSets(t, model, y, backwards, append(sets, tooSmall, tooLarge), geneOf); !reflect.DeepEqual(got.Sets, want.Sets) {
		t.Errorf("got %+v, want %+v", got.Sets[:2], want.Sets[:2])
	}
}
