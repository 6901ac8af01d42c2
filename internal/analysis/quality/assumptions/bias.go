package assumptions

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/normalize"
	"github.com/gxpipe/gxpipe/stats"
)

// Bias is the finding that genes which cannot all be changing go with a contrast. The samples then differ in level,
// or their normalisation was misled, and unchanged genes seem to change. At least one of its drifts is not nil.
type Bias struct {
	Normalisation string // That of the run, as Spec.Normalisation names it.

	High *Drift // Of the steadiest well-expressed genes, which --normalize steady would take out.
	Low  *Drift // Of the steadiest other genes, beyond that. No shift of whole samples can take it out.
	Band *Drift // Of a band of genes with about one mean, after quantile normalisation.
}

// Largest returns about the most by which an unchanged gene's estimate is off.
func (b *Bias) Largest() float64 {
	var high, largest float64
	if b.High != nil {
		high = b.High.Estimate
	}
	for _, beyond := range []*Drift{b.Low, b.Band} {
		if beyond != nil {
			largest = max(largest, math.Abs(high+beyond.Estimate))
		}
	}
	return max(largest, math.Abs(high))
}

// A Drift is what a contrast shows in genes that should not change.
type Drift struct {
	Contrast string
	Estimate float64
	Errors   float64 // Its size in standard errors of the median gene.
}

// The drifts, in standard errors, from which the error rates fail. Real genes with random groups seldom reach them.
const (
	highDrift = 0.75
	lowDrift  = 1.5 // Genes near the background move together more.
	bandDrift = 1
)

// checkBias is given genes with no missing value.
func checkBias(design *stats.Design, rows [][]float64, normalisation string) *Bias {
	offsets, err := normalize.SteadyOffsets(models.Dense(rows))
	if err != nil {
		return nil
	}
	bias := &Bias{Normalisation: normalisation}
	if normalisation != choices.Steady {
		bias.High = driftOf(design, offsets, rows, highDrift)
	}
	if bias.High == nil {
		clear(offsets) // The genes stay as they were tested.
	}
	bias.Low = lowGenesDrift(design, rows, offsets)
	if normalisation == choices.Quantile && bias.High == nil {
		bias.Band = bandsDrift(design, rows)
	}
	if bias.High == nil && bias.Low == nil && bias.Band == nil {
		return nil
	}
	return bias
}

// lowGenesDrift returns the drift that is left in the lower half of the genes once some offsets are subtracted.
func lowGenesDrift(design *stats.Design, rows [][]float64, offsets []float64) *Drift {
	upsideDown := make([][]float64, len(rows)) // The lower half is then the one that SteadyOffsets looks at.
	for gene, row := range rows {
		upsideDown[gene] = floats.SubTo(make([]float64, len(row)), offsets, row)
	}
	lowOffsets, err := normalize.SteadyOffsets(models.Dense(upsideDown))
	if err != nil {
		return nil
	}
	floats.Scale(-1, lowOffsets)
	lowerHalf := byMean(upsideDown)[len(rows)/2:]
	return driftOf(design, lowOffsets, lowerHalf, lowDrift)
}

// bandsDrift returns the largest drift of a band, which is its median gene's.
// Genes that change take other ranks, and so quantile normalisation pushes their new neighbours aside.
func bandsDrift(design *stats.Design, rows [][]float64) *Drift {
	const genesInBand = 100
	bands := len(rows) / genesInBand
	fits, err := design.Fit(models.Dense(byMean(rows)), stats.Options{})
	if err != nil {
		return nil
	}
	tests, err := design.Test(fits, stats.Options{})
	if err != nil {
		return nil
	}
	contrasts := design.Contrasts()
	var drifts []Drift
	for band := range bands {
		genes := series.Indices(len(rows))[band*len(rows)/bands : (band+1)*len(rows)/bands]
		for c, contrast := range contrasts {
			var estimates, t []float64
			for _, gene := range genes {
				estimates = append(estimates, tests.Estimate[gene*len(contrasts)+c])
				t = append(t, tests.T[gene*len(contrasts)+c])
			}
			drifts = append(drifts, Drift{contrast.Name, sorted.Median(estimates), math.Abs(sorted.Median(t))})
		}
	}
	return largestBeyond(drifts, bandDrift)
}

// driftOf tests the samples' offsets as if they were a gene with the median variance of some rows.
// It returns the contrast that they move most, if that is beyond a limit.
func driftOf(design *stats.Design, offsets []float64, rows [][]float64, limit float64) *Drift {
	residuals, _ := design.Residuals(rows)
	squares := make([]float64, len(residuals))
	for gene, residual := range residuals {
		squares[gene] = floats.Dot(residual, residual)
	}
	fits, err := design.Fit(models.Dense([][]float64{offsets}), stats.Options{})
	if err != nil {
		return nil
	}
	fits[0].Status, fits[0].RSS = stats.Tested, sorted.Median(squares)
	tests, err := design.Test(fits, stats.Options{})
	if err != nil {
		return nil
	}
	var drifts []Drift
	for c, contrast := range design.Contrasts() {
		drifts = append(drifts, Drift{contrast.Name, tests.Estimate[c], math.Abs(tests.T[c])})
	}
	return largestBeyond(drifts, limit)
}

func largestBeyond(drifts []Drift, limit float64) (largest *Drift) {
	for i, drift := range drifts {
		if drift.Errors > limit {
			largest, limit = &drifts[i], drift.Errors
		}
	}
	return largest
}

// byMean returns the rows by increasing mean.
func byMean(rows [][]float64) [][]float64 {
	means := make([]float64, len(rows))
	for gene, row := range rows {
		means[gene] = series.Mean(row)
	}
	return series.Pick(rows, sorted.Ascending(means))
}
