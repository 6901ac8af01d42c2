package stats

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// countStudy returns the counts of 40 genes, and the library sizes.
func countStudy() (counts *mat.Dense, libraries []float64) {
	counts = tabulate(40, func(gene, sample int) float64 {
		u := scatter(gene, sample)
		mean := float64((gene + 1) * (gene + 1))
		return math.Floor(mean*(1+u*float64(1+gene%3)/2) + 3*(u+0.5))
	})
	for sample := range 12 {
		libraries = append(libraries, float64(20_000+1000*sample))
	}
	return counts, libraries
}

// The values are from limma's voom, lmFit and eBayes. F is that of a weighted lm, over limma's moderated variance.
func TestVoomMatchesLimma(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	counts, libraries := countStudy()
	fits, unweighted := mustTest(t, d, counts, Options{})
	mustSucceed(t, d.Weigh(fits, counts, libraries))
	tests, err := d.Test(fits, Options{Variance: Voom})
	mustSucceed(t, err)
	wantValues(t, "prior df", []float64{tests.PriorDF}, 3.512134196)
	wantValues(t, "estimates", series.Pick(tests.Estimate, someContrasts),
		-0.7317851991, 0.2778967615, -0.2713089057, -0.6494146266, -0.3067032008, -0.6055804829)
	wantValues(t, "t", series.Pick(tests.T, someContrasts),
		-0.9038788512, 0.369672098, -0.6198324616, -1.540536064, -1.691583634, -3.477784873)
	wantValues(t, "p", series.Pick(tests.P, someContrasts),
		0.3831327182, 0.7178079755, 0.5464907113, 0.1483309634, 0.1154622216, 0.004305800765)
	wantValues(t, "F", series.Pick(tests.F, someGenes), 1.098505498, 1.250224254, 6.147431421)
	if !reflect.DeepEqual(tests.Contrasts, unweighted.Contrasts) {
		t.Error("the weights change the ordered tests")
	}

	// Dunnett's test must use the gene's weighted covariance.
	variances := linear.Triangle(fits[39].Weighted.Unscaled)
	units := roundCovariance(tests.shapes[39].covariance).Directions(tests.weights)
	wantValues(t, "correlation", []float64{floats.Dot(units[0], units[1])},
		variances.At(1, 0)/math.Sqrt(variances.At(0, 0)*variances.At(1, 1)))
}

func TestAGeneWithNoCountsDoesNotBendTheCurve(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	counts, libraries := countStudy()
	var withZeros mat.Dense
	withZeros.Stack(counts, mat.NewDense(1, 12, nil))
	var residualSums []float64
	for _, counts := range []*mat.Dense{counts, &withZeros} {
		fits, _ := mustTest(t, d, counts, Options{})
		mustSucceed(t, d.Weigh(fits, counts, libraries))
		residualSums = append(residualSums, fits[0].Weighted.RSS)
	}
	wantValues(t, "weighted RSS", residualSums[1:], residualSums[0])
}

func TestVoomRefusesWhatAreNotCounts(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	counts, libraries := countStudy()
	fits, _ := mustTest(t, d, counts, Options{})
	wantRefusal(t, d.Weigh(fits[1:], counts, libraries), "a fit for each row")
	wantRefusal(t, d.Weigh(fits, counts, libraries[1:]), "a library size for each column")
	wantRefusal(t, d.Weigh(fits[:1], matrixOf(counts.RawRowView(0)), libraries), "two expressed genes")
	for _, bad := range []float64{nan, -1} {
		counts.Set(2, 2, bad)
		wantRefusal(t, d.Weigh(fits, counts, libraries), "neither missing nor negative")
	}
}
