package quality

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/evidence"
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
func checkLevel(e *evidence.Evidence, processing evidence.Processing) *Level {
	const (
		leastGenes = 100 // A smaller panel may well be chosen to change together.
		// More than 60% of the genes would have to change, all in one direction, to give the first share.
		contrastShare, sampleShare = 0.8, 0.9
	)
	if processing.Counts || processing.Normalize != "" || e.MeanIsTested {
		return nil
	}
	s := newResidualSample(e)
	rows := e.Values.Of(s.genes)
	rows = series.Pick(rows, series.Where(len(rows), func(i int) bool { return series.Present(rows[i]) == s.samples }))
	if len(rows) < leastGenes {
		return nil
	}
	var worst *Level
	consider := func(found Level, values []float64, leastShare float64) {
		found.Share = commonerSignShare(values)
		if found.Share >= leastShare && (worst == nil || found.Share > worst.Share) {
			found.Shift = sorted.Median(values)
			worst = &found
		}
	}
	values := make([]float64, len(rows))
	for k, influence := range s.influences {
		for gene, row := range rows {
			values[gene] = 0
			for sample, weight := range influence {
				values[gene] += float64(weight * row[sample]) // The conversion forbids a fused multiply-add.
			}
		}
		consider(Level{Contrast: s.contrasts[k].Name}, values, contrastShare)
	}
	design, err := unwhitened(e.Design)
	if worst != nil || err != nil || e.Design.Model().Random != nil {
		return worst
	}
	residuals, _ := design.Residuals(rows)
	for sample, name := range e.Samples {
		for gene, residual := range residuals {
			values[gene] = residual[sample]
		}
		consider(Level{Sample: name}, values, sampleShare)
	}
	return worst
}

// commonerSignShare returns the share of the values that have the commoner sign. Rounding errors and NaN have none.
func commonerSignShare(values []float64) float64 {
	const rounding = 1e-9
	var above, below float64
	for _, value := range values {
		if value > rounding {
			above++
		} else if value < -rounding {
			below++
		}
	}
	return math.Max(above, below) / float64(len(values))
}
