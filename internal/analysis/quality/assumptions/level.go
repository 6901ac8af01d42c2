package assumptions

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// A Level is the finding that nearly all genes of one sample lie on one side of what the model expects of it,
// as when it differs in loading. That noise hides real changes.
type Level struct {
	Sample string
	Share  float64 // Of the genes, those that go the commoner way.
	Shift  float64 // The median gene's residual.
}

// fewestLevelGenes is the number that steady normalisation needs. A smaller panel may be chosen to change together.
const fewestLevelGenes = 100

// checkLevels adds what concerns the samples' levels, unless their level is what is tested.
func (f *Values) checkLevels(e *evidence.Evidence, asked *spec.Spec) {
	rows := e.Values.Of(withResiduals(e, e.Fair))
	if len(rows) < fewestLevelGenes || e.MeanIsTested() {
		return
	}
	complete := completed(rows)
	f.OnlyTransformed = e.HoldsCounts && !asked.Counts
	f.CubeRoots = asked.Transform == choices.CubeRoot
	f.Bias = checkBias(e.Design, complete, e.Normalisation)
	f.CanAlign = e.CountComplete() >= fewestLevelGenes
	if f.Bias == nil && e.Normalisation == "" {
		f.Level = sampleApart(e, complete)
	}
}

// completed returns the rows that have every value. If those are few it returns the fullest quarter, with a row's mean
// for each value that it lacks. That understates a difference in level by about the share that is filled in.
func completed(rows [][]float64) [][]float64 {
	present := make([]float64, len(rows))
	for gene, row := range rows {
		present[gene] = float64(series.Present(row))
	}
	complete := series.Where(len(rows), func(gene int) bool { return int(present[gene]) == len(rows[gene]) })
	wanted := max(fewestLevelGenes, len(rows)/4)
	if len(complete) >= wanted {
		return series.Pick(rows, complete)
	}
	var filled [][]float64
	for _, row := range series.Pick(rows, sorted.Descending(present)[:wanted]) {
		mean := series.Mean(row)
		row = slices.Clone(row)
		for _, sample := range series.Where(len(row), func(sample int) bool { return math.IsNaN(row[sample]) }) {
			row[sample] = mean
		}
		filled = append(filled, row)
	}
	return filled
}

// Remedy returns the options that would mend the samples' levels, or nil if they need none or none would.
func (f *Values) Remedy() *spec.Spec {
	if f.Level == nil && f.Bias == nil || f.OnlyTransformed || f.CubeRoots {
		return nil
	}
	remedy := spec.New()
	if f.CanAlign && (f.Bias == nil || f.Bias.High != nil || f.Bias.Band != nil) {
		remedy = remedy.With("normalize", choices.Steady)
	}
	switch {
	case f.Bias == nil:
	case !f.CanAlign:
		remedy = remedy.With("lfc", leastChangeBeyond(f.Bias.Largest()))
	case f.Bias.Low != nil && f.Bias.Band == nil:
		remedy = remedy.With("lfc", leastChangeBeyond(f.Bias.Low.Estimate))
	}
	return remedy
}

// leastChangeBeyond returns a round --lfc that an estimate which is off by so much does not reach.
func leastChangeBeyond(bias float64) float64 {
	least := 1.5 * math.Abs(bias)
	scale := math.Pow10(-int(math.Floor(math.Log10(least))))
	return math.Ceil(least*scale) / scale
}

// sampleApart looks at the signs of each sample's residuals.
func sampleApart(e *evidence.Evidence, complete [][]float64) *Level {
	const leastShare = 0.9
	design, err := models.Unwhitened(e.Design)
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
