package stats_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

func TestWeightsAreBlindToTheLabels(t *testing.T) {
	t.Parallel()
	for _, values := range []string{"expression", "missing", "counts"} {
		y := readNumbers(t, "nested/"+values+".tsv")
		_, patients := nestedModel(t)
		opt := stats.WhitenOptions{SampleWeights: true}
		for sample := 0; values == "counts" && sample < 26; sample++ {
			opt.Libraries = append(opt.Libraries, math.Round(mat.Sum(y.ColView(sample))))
		}
		weightsUnder := func(groupOf func(sample int) int) []float64 {
			groups := &stats.Factor{Levels: []string{"a", "b"}}
			for sample := range 26 {
				groups.Codes = append(groups.Codes, groupOf(sample))
			}
			design, err := designOf(t, stats.Model{Samples: 26, Groups: groups, Random: patients}).Whiten(t.Context(), y, opt)
			noError(t, err)
			return design.Model().SampleWeights
		}
		halves := weightsUnder(func(sample int) int { return sample / 13 })
		alternate := weightsUnder(func(sample int) int { return sample % 2 })
		agree(t, values, 1e-12, halves, alternate...)
		if !(halves[2] < 0.5) {
			t.Errorf("%s: the sample with 6 times the variance has the weight %v", values, halves[2])
		}
	}
}
