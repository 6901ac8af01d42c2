package assumptions

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// differingGenes returns 1,000 genes in 3 against 3 samples. A fifth of them have a normal effect in each group.
func differingGenes() [][]float64 {
	rng, rows := rand.New(rand.NewPCG(1, 16)), series.Zeros(1000, 6)
	for _, row := range rows {
		mean := 4 + 6*rng.Float64()
		for sample := range row {
			row[sample] = mean + 0.4*rng.NormFloat64()
		}
	}
	for _, row := range rows {
		if rng.Float64() < 0.2 {
			floats.AddConst(1.2*rng.NormFloat64(), row[:3])
			floats.AddConst(1.2*rng.NormFloat64(), row[3:])
		}
	}
	return rows
}

func TestSamplesThatDifferInLevelAreFound(t *testing.T) {
	t.Parallel()
	rows := differingGenes()
	for _, c := range []struct {
		shifts []float64
		want   string
	}{
		{[]float64{0, 0, 0, 0, 0, 0}, ""},
		{[]float64{0, 0, 0, 1, 1, 1}, "b_vs_a"},
		{[]float64{0, 1, -1, 0, 0, 0}, "a sample"},
	} {
		e := evidenceOf(t, groupsOf(3, 3), len(rows), func(gene, sample int) float64 {
			return rows[gene][sample] + c.shifts[sample]
		})
		e.Samples = []string{"s1", "s2", "s3", "s4", "s5", "s6"}
		got := ""
		if found := CheckValues(e, asTheyAre); found.Level != nil {
			got = "a sample"
		} else if found.Bias != nil {
			got = found.Bias.High.Contrast
		}
		if got != c.want {
			t.Errorf("shifts of %v: found %q, want %q", c.shifts, got, c.want)
		}
	}
}

func TestSampleWeightsAreNoDifferenceInLevel(t *testing.T) {
	t.Parallel()
	model := groupsOf(5, 5)
	model.SampleWeights = []float64{0.3, 1, 1, 2, 1, 1, 3, 1, 0.5, 1}
	rng := random.Draw(1, 0)
	e := synthetic(t, model, func(_, sample int) float64 {
		return 8 + rng.NormFloat64()/math.Sqrt(model.SampleWeights[sample])
	})
	if found := CheckValues(e, asTheyAre); found.Level != nil || found.Bias != nil {
		t.Errorf("found %+v and %+v", found.Level, found.Bias)
	}
}

func TestCountsAreToldFromIntensities(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name     string
		value    func(i float64) float64
		declared bool
		want     Scale
	}{
		{"counts", func(i float64) float64 { return math.Floor(math.Exp2(i / 80)) }, false, RawCounts},
		{"proteins", func(i float64) float64 { return math.Floor(math.Exp2(20 + i/100)) }, false, Intensities},
		{"fractions", func(i float64) float64 { return i + 0.37 }, false, Intensities},
		{"salmon's", func(i float64) float64 { return i + 0.37 }, true, RawCounts},
	} {
		row := make([]float64, 1000)
		for i := 50; i < len(row); i++ {
			row[i] = c.value(float64(i))
		}
		got := SurveyScale(&evidence.Survey{Sample: [][]float64{row}, HoldsCounts: c.declared})
		if got != c.want {
			t.Errorf("%s: the scale %d, want %d", c.name, got, c.want)
		}
	}
}
