package assumptions

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats"
)

// unevenIn checks a synthetic study of 12 patients with four samples each, whose genes have correlations in a range.
func unevenIn(t *testing.T, seed uint64, least, most float64, groupOf func(sample int) int) *Uneven {
	t.Helper()
	const genes, samples = 1000, 48
	groups := &stats.Factor{Name: "group", Levels: []string{"a", "b"}}
	patients := &stats.Factor{Name: "patient", Levels: make([]string, samples/4)}
	for sample := range samples {
		groups.Codes = append(groups.Codes, groupOf(sample))
		patients.Codes = append(patients.Codes, sample/4)
	}
	y := mat.NewDense(genes, samples, nil)
	for gene := range genes {
		rng := random.Draw(seed, gene)
		rho := least + (most-least)*rng.Float64()
		for first := 0; first < samples; first += 4 {
			ofPatient := math.Sqrt(rho) * rng.NormFloat64()
			for sample := first; sample < first+4; sample++ {
				y.Set(gene, sample, ofPatient+math.Sqrt(1-rho)*rng.NormFloat64())
			}
		}
	}
	design, err := stats.NewDesign(stats.Model{Samples: samples, Groups: groups, Random: patients, Correlation: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	e, err := evidence.InMemory(t.Context(), design, y, stats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return checkUneven(newResidualSample(e))
}

func TestACorrelationThatDiffersAmongGenesIsFound(t *testing.T) {
	t.Parallel()
	nested := func(sample int) int { return sample / 24 }
	for seed := range uint64(5) {
		if found := unevenIn(t, 1+seed, 0.5, 0.5, nested); found != nil {
			t.Errorf("with one correlation for all genes: %+v", found)
		}
	}
	// The percentiles of the uniform law from 0.2 to 0.8 are 0.26 and 0.74.
	found := unevenIn(t, 1, 0.2, 0.8, nested)
	if found == nil || found.CanBlock ||
		!approx.Absolute(found.Lower, 0.26, 0.07) || !approx.Absolute(found.Upper, 0.74, 0.07) {
		t.Errorf("with patients nested in groups: %+v", found)
	}
	if found := unevenIn(t, 1, 0.2, 0.8, func(sample int) int { return sample % 2 }); found == nil || !found.CanBlock {
		t.Errorf("with both groups in each patient: %+v", found)
	}
}
