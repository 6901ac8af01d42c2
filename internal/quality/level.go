package quality

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/stats"
)

// A Level is the finding that whole samples lie higher than others, as when they differ in depth or in loading.
// Every gene then seems to change, or its noise hides those that do.
type Level struct {
	Contrast string  // The contrast that nearly all genes follow,
	Sample   string  // or else the sample that lies apart from what the model expects of it.
	Share    float64 // Of the genes, those that go the commoner way.
	Shift    float64 // The median gene's estimate or residual.
}

// checkLevel looks at the signs of a fair sample's estimates, and then at those of each sample's residuals.
// It returns nil if the values were brought to one level, or if their level is what is tested.
func checkLevel(e *evidence.Evidence, fair []int, processing evidence.Processing) *Level {
	const (
		leastGenes = 100 // A smaller panel may well be chosen to change together.
		// More than 60% of the genes would have to change, all in one direction, to give the first share.
		contrastShare, sampleShare = 0.8, 0.9
	)
	if processing.Counts || processing.Normalize != "" || e.MeanIsTested {
		return nil
	}
	rows := slices.DeleteFunc(e.Values.Of(withResiduals(e, fair)), func(row []float64) bool {
		return series.Present(row) < len(row)
	})
	if len(rows) < leastGenes {
		return nil
	}
	contrasts := e.Design.Contrasts()
	examined := evenSteps(len(contrasts), mostContrasts)
	level, column := mostOneSided(estimates(e.Design, examined, rows), contrastShare)
	if level != nil {
		level.Contrast = contrasts[examined[column]].Name
		return level
	}
	design, err := unwhitened(e.Design)
	if err != nil || e.Design.Model().Random != nil {
		return nil
	}
	residuals, _ := design.Residuals(rows)
	level, column = mostOneSided(residuals, sampleShare)
	if level != nil {
		level.Sample = e.Samples[column]
	}
	return level
}

// estimates returns, for each complete row, its estimates of some contrasts.
func estimates(design *stats.Design, contrasts []int, rows [][]float64) [][]float64 {
	all := series.Zeros(len(rows), len(contrasts))
	for k, contrast := range contrasts {
		influence := design.Influence(contrast)
		for gene, row := range rows {
			sum := 0.0
			for sample, weight := range influence {
				sum += float64(weight * row[sample]) // The conversion forbids a fused multiply-add.
			}
			all[gene][k] = sum
		}
	}
	return all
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
