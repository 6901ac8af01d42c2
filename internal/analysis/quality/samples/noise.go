package samples

import (
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// The limits of a sound sample.
const (
	noisyVariance = 5 // A sample is noisy if it clearly has so many times the usual variance,
	// unless it has less than this among replicates. Two share their variance, so one at 5 gives both 3.
	agreeingVariance = 2.5

	shallowDepth = 0.1 // A relative depth below this is shallow.
	// So is one below thinDepth, if the sample shows it by a relative variance from thinVariance up.
	thinDepth    = 0.25
	thinVariance = 2
)

// measureNoise records each sample's relative variance, and returns the weights behind those.
// They are nil where the design or the genes do not allow an estimate.
func (c *sampleCheck) measureNoise(ctx context.Context, copies []Copy) []float64 {
	weights, variances := c.relativeVariances(ctx, c.design, copies)
	for sample, variance := range variances {
		c.samples[sample].RelativeVariance = variance
	}
	return weights
}

// relativeVariances returns the samples' weights under a design, and their variances over the median, or nil for both.
func (c *sampleCheck) relativeVariances(
	ctx context.Context, design *stats.Design, copies []Copy,
) (weights, variances []float64) {
	values := models.Dense(c.panel.rows)
	for _, pair := range copies { // A copy would make its original seem free of noise.
		for gene := range c.panel.rows {
			values.Set(gene, pair.Second, math.NaN())
		}
	}
	weights, err := design.EstimateSampleWeights(ctx, values, nil)
	if err != nil {
		return nil, nil
	}
	for _, pair := range copies {
		weights[pair.Second] = weights[pair.First]
	}

	variances = make([]float64, len(weights))
	for sample, leverage := range leveragesOf(design) {
		variances[sample] = 1 / weights[sample]
		if fitsExactly(leverage) || c.samples[sample].Missing == 1 {
			variances[sample] = math.NaN()
		}
	}
	usual := sorted.Median(variances)
	for sample := range variances {
		variances[sample] /= usual
	}
	return weights, variances
}

// noisyLimit returns the relative variance from which a sample is noisy.
//
// Sound samples differ in variance too, so the median of a few can be low by chance, and make the others seem noisy.
// The limit therefore takes the median at two standard errors above its estimate, which is 1. That error is
// √(π/2)·s/√n for n samples, where s is the standard deviation of the relative variances that are beyond suspicion.
func noisyLimit(samples []Sample) float64 {
	var all, unsuspected []float64
	for _, sample := range samples {
		all = append(all, sample.RelativeVariance)
		if sample.RelativeVariance < noisyVariance {
			unsuspected = append(unsuspected, sample.RelativeVariance)
		}
	}
	standardError := math.Sqrt(math.Pi / 2 * varianceOf(unsuspected) / float64(series.Present(all)))
	const surelyNoisy = 8 // A very bad sample inflates the variances of its replicates, and so its own limit.
	return min(surelyNoisy, noisyVariance*(1+2*standardError))
}

// findNoisy returns the samples with a large relative variance, but for those that agree with their replicates.
// Replicates that stray together, as where a treatment acts in one tissue only, show a fault of the model.
func (c *sampleCheck) findNoisy(ctx context.Context, copies []Copy, omitted []Omission) []int {
	limit := noisyLimit(c.samples)
	noisy := series.Where(len(c.samples), func(sample int) bool { return c.samples[sample].RelativeVariance >= limit })
	factors, covariates := models.Terms(c.design.Model())
	for _, omission := range omitted {
		if omission.Adjustment == AsBlock {
			factors = append(factors, *omission.reading.factor)
		}
	}
	if len(noisy) == 0 || len(factors) < 2 {
		return noisy
	}
	cells := crossed(factors)
	if len(cells.Levels) > mostLabels {
		return noisy
	}
	design, err := stats.NewDesign(modelOf(cells, nil, covariates))
	if err != nil {
		return noisy
	}
	_, amongReplicates := c.relativeVariances(ctx, design, copies)
	return slices.DeleteFunc(noisy, func(sample int) bool {
		return amongReplicates != nil && amongReplicates[sample] < agreeingVariance
	})
}

// measureDepth records the sizes of the libraries, if the values are read counts.
func (c *sampleCheck) measureDepth() {
	usual := sorted.Median(c.evidence.Libraries)
	for sample, library := range c.evidence.Libraries {
		c.samples[sample].Library = library
		c.samples[sample].RelativeDepth = library / usual
	}
}

// measureMissing records the share of a fair sample of genes that each sample lacks.
func (c *sampleCheck) measureMissing(fair [][]float64) {
	missing := make([]float64, len(c.samples))
	for _, row := range fair {
		for sample, value := range row {
			if math.IsNaN(value) {
				missing[sample]++
			}
		}
	}
	for sample, count := range missing {
		c.samples[sample].Missing = count / float64(len(fair))
	}
}

func (c *sampleCheck) isThin(sample int) bool { return c.samples[sample].RelativeDepth < thinDepth }

func (s *Sample) isShallow() bool {
	showsIt := s.RelativeDepth < thinDepth && s.RelativeVariance >= thinVariance
	return s.RelativeDepth < shallowDepth || showsIt
}
