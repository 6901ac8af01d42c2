package quality

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/choices"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/normalize"
	"github.com/gxpipe/gxpipe/stats"
)

// A Level is the finding that whole samples lie higher than others, as when they differ in loading, or when the
// normalisation was misled by genes that change one way. Unchanged genes then seem to change, or noise hides the others.
type Level struct {
	Shift      float64 // On the scale that was tested.
	Normalised string  // The normalisation that left it, if any: TMM or a choice of --normalize.
	OfCounts   bool    // The values are read counts that were only transformed.

	// Either the steady genes move with a contrast, by so many of the median gene's standard errors:
	Contrast string
	Errors   float64
	// or so large a share of the genes lie on one side of what the model expects of a sample:
	Sample string
	Share  float64
}

// checkLevel returns nil if the samples were aligned on their steady genes, or if their level is what is tested.
func checkLevel(e *evidence.Evidence, fair []int, processing evidence.Processing) *Level {
	if processing.Normalize == choices.Steady || e.MeanIsTested {
		return nil
	}
	rows := e.Values.Of(withResiduals(e, fair))
	if len(rows) == 0 {
		return nil
	}
	offsets, err := normalize.SteadyOffsets(denseOf(rows))
	if err != nil { // Then the genes are too few, and may well have been chosen to change together.
		return nil
	}
	rows = slices.DeleteFunc(rows, func(row []float64) bool { return series.Present(row) < len(row) })
	level := movedContrast(e.Design, offsets, rows)
	normalised := processing.Normalisation()
	if level == nil && normalised == "" {
		level = sampleApart(e, rows)
	}
	if level != nil {
		level.Normalised, level.OfCounts = normalised, e.HoldsCounts && !processing.Counts
	}
	return level
}

// movedContrast tests the samples' offsets as if they were a gene. It returns the contrast that they would move most,
// in standard errors of the median gene, if that is enough to matter.
func movedContrast(design *stats.Design, offsets []float64, complete [][]float64) *Level {
	const mostErrors = 0.75
	residuals, _ := design.Residuals(complete)
	variances := make([]float64, len(residuals))
	for gene, residual := range residuals {
		variances[gene] = sumOfSquares(residual) / float64(design.DF())
	}
	medianVariance := sorted.Median(variances)

	fits, err := design.Fit(mat.NewDense(1, len(offsets), offsets), stats.Options{})
	if err != nil || fits[0].Effects == nil {
		return nil
	}
	// With the median gene's variance in place of their own, the offsets' t is the figure that is wanted.
	fits[0].Status, fits[0].RSS = stats.Tested, medianVariance*float64(design.DF())
	tests, err := design.Test(fits, stats.Options{})
	if err != nil {
		return nil
	}
	found := &Level{Errors: mostErrors}
	for i, contrast := range design.Contrasts() {
		if size := math.Abs(tests.T[i]); size > found.Errors {
			found = &Level{Shift: tests.Estimate[i], Contrast: contrast.Name, Errors: size}
		}
	}
	if found.Contrast == "" {
		return nil
	}
	return found
}

// sampleApart looks at the signs of each sample's residuals.
func sampleApart(e *evidence.Evidence, complete [][]float64) *Level {
	const leastShare = 0.9
	design, err := unwhitened(e.Design)
	if err != nil || e.Design.Model().Random != nil {
		return nil
	}
	residuals, _ := design.Residuals(complete)
	level, sample := mostOneSided(residuals, leastShare)
	if level != nil {
		level.Sample = e.Samples[sample]
	}
	return level
}

// mostOneSided finds the column in which the most rows have the same sign, and gives their share and its median.
// The level is nil if that share is too small. Rounding errors and NaN have no sign.
func mostOneSided(rows [][]float64, leastShare float64) (level *Level, column int) {
	const rounding = 1e-9
	above, below := make([]int, len(rows[0])), make([]int, len(rows[0]))
	for _, row := range rows {
		for k, value := range row {
			above[k] += oneIf(value > rounding)
			below[k] += oneIf(value < -rounding)
		}
	}
	most := 0
	for k := range above {
		if count := max(above[k], below[k]); count > most {
			most, column = count, k
		}
	}
	share := float64(most) / float64(len(rows))
	if share < leastShare {
		return nil, 0
	}
	values := make([]float64, len(rows))
	for gene, row := range rows {
		values[gene] = row[column]
	}
	return &Level{Share: share, Shift: sorted.Median(values)}, column
}

// oneIf counts without a branch, which the processor would guess wrong for every other sign.
func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
