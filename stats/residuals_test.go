package stats_test

import (
	"math"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/stats"
)

// The values are R's: resid, hatvalues and solve(crossprod(X), t(X)) of lm(y ~ group + age).
func TestResidualsAndInfluence(t *testing.T) {
	t.Parallel()
	design, err := stats.NewDesign(stats.Model{
		Samples:    6,
		Groups:     &stats.Factor{Name: "group", Levels: []string{"a", "b"}, Codes: []int{0, 0, 0, 1, 1, 1}},
		Covariates: []stats.Covariate{{Name: "age", Values: []float64{1, 2, 4, 3, 5, 9}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	missing := math.NaN()
	residuals, leverages := design.Residuals([][]float64{
		{1, 3, 2, 7, 4, 8},
		{1, missing, 2, 7, 4, 8},
		{1, 3, 2, missing, missing, missing},
	})
	for _, test := range []struct {
		name      string
		got, want []float64
	}{
		{"residuals", residuals[0], []float64{-0.6380952, 1.0904762, -0.452381, 1.3904762, -2.152381, 0.7619048}},
		{"leverages", leverages[0], []float64{0.4095238, 0.3380952, 0.452381, 0.6380952, 0.352381, 0.8095238}},
		{"influence", design.Influence(0), []float64{-0.1428571, -0.2857143, -0.5714286, 0.7142857, 0.4285714, -0.1428571}},
		{"residuals, one missing", residuals[1], []float64{-0.057554, 0, 0.057554, 1.4532374, -2.1366906, 0.6834532}},
		{"leverages, one missing", leverages[1], []float64{0.5971223, 1, 0.5971223, 0.6402878, 0.352518, 0.8129496}},
	} {
		if !approx.Slices(test.got, test.want, 1e-5) {
			t.Errorf("%s: got %v, want %v", test.name, test.got, test.want)
		}
	}
	if residuals[2] != nil || leverages[2] != nil {
		t.Error("a gene with no value in one group has residuals")
	}
}
