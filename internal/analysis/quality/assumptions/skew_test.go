package assumptions

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats"
)

// skewIn checks a synthetic one-sample study of eight samples.
func skewIn(t *testing.T, seed uint64, draw func(*rand.Rand) float64) *Skew {
	t.Helper()
	const genes, samples = 2000, 8
	rng, values := random.Draw(seed, 0), make([]float64, genes*samples)
	for i := range values {
		values[i] = draw(rng)
	}
	design, err := stats.NewDesign(stats.Model{Samples: samples})
	if err != nil {
		t.Fatal(err)
	}
	e, err := evidence.InMemory(t.Context(), design, mat.NewDense(genes, samples, values), stats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	sample := newResidualSample(e)
	return checkSkew(sample, newClasses(sample), asTheyAre)
}

func TestASkewedOneSampleStudyIsFound(t *testing.T) {
	t.Parallel()
	if found := skewIn(t, 1, func(rng *rand.Rand) float64 { return 1 - rng.ExpFloat64() }); found == nil {
		t.Error("exponential errors pass for symmetric")
	} else if !(found.Skewness < 0) {
		t.Errorf("a long lower tail has the skewness %v", found.Skewness)
	}
	laplace := func(rng *rand.Rand) float64 { return rng.ExpFloat64() - rng.ExpFloat64() }
	for seed := range uint64(10) {
		if skewIn(t, seed, (*rand.Rand).NormFloat64) != nil || skewIn(t, seed, laplace) != nil {
			t.Errorf("symmetric errors pass for skewed, with the seed %d", seed)
		}
	}
}

// By the formula, 20 against 4 keep 16/√1920 of a skew, and groups of one size none.
func TestOnlyAnUnbalancedContrastKeepsASkew(t *testing.T) {
	t.Parallel()
	const level = 0.0027 // Three standard errors.
	for first, factor := range map[int]float64{20: math.Cosh(0.5 * 16 / math.Sqrt(1920) * 27 / 6), 12: 1} {
		groups := &stats.Factor{Name: "group", Levels: []string{"a", "b"}}
		for sample := range 24 {
			groups.Codes = append(groups.Codes, min(1, sample/first))
		}
		design, err := stats.NewDesign(stats.Model{Samples: 24, Groups: groups})
		if err != nil {
			t.Fatal(err)
		}
		got := skewChance(&residualSample{design: design}, 0.5, design.Influence(0), claim{level: level})
		if !approx.Relative(got, factor*level, 1e-3) {
			t.Errorf("with %d of 24 samples in one group, the chance is %v, want %v", first, got, factor*level)
		}
	}
}
