package stats

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/minimize"
)

const (
	correlationMargin = 0.01 // How far a gene's estimate stays from what is impossible.
	correlationTrim   = 0.15 // The share of the genes' estimates that is dropped at each end.
	leastRandomDF     = 3    // One more than there are variances to estimate.
)

// EstimateCorrelation returns the correlation of samples that share a level of Model.Random (Smyth, Michaud and Scott
// 2005). Each gene's own is estimated by REML, on the values that it has, and held between 0.01 − 1/(k − 1) and 0.99,
// where k is the size of the largest block. The result is their 15% trimmed mean on the atanh scale.
//
// precision has a known weight for each value, or is nil. It multiplies Model.SampleWeights, and Model.Correlation
// plays no part. Genes that cannot be tested, or whose values say nothing of the correlation, are left out.
// A design that says nothing of it is refused.
func (d *Design) EstimateCorrelation(ctx context.Context, y, precision *mat.Dense) (float64, error) {
	data, err := d.observe(y, precision)
	if err != nil {
		return 0, err
	}
	if err := d.checkCorrelationShows(); err != nil {
		return 0, err
	}
	estimates, err := d.geneCorrelations(ctx, data)
	if err != nil {
		return 0, err
	}
	for gene, estimate := range estimates {
		estimates[gene] = math.Atanh(estimate)
	}
	ascending := sorted.Values(estimates)
	if len(ascending) == 0 {
		return 0, fmt.Errorf("the correlation within %q cannot be estimated: no gene varies and has enough values",
			d.model.Random.Name)
	}
	trimmed := int(correlationTrim * float64(len(ascending)))
	return math.Tanh(series.Mean(ascending[trimmed : len(ascending)-trimmed])), nil
}

// checkCorrelationShows demands residuals that vary both between the blocks and within them.
func (d *Design) checkCorrelationShows() error {
	random := d.model.Random
	if random == nil {
		return errors.New("the model has no random effect, so there is no correlation to estimate")
	}
	blocks := random.members()
	sum, squares := eigenvalueSums(d.uncorrelated(nil).complete, blocks)
	df := float64(d.DF())
	const rounding = 1e-8
	var reason string
	switch {
	case len(blocks) == d.matrix.samples:
		reason = "no two samples share a level; leave it out"
	case len(blocks) == 1:
		reason = "all samples share one level; leave it out"
	case sum < rounding*df:
		reason = "the model's other terms already tell its levels apart; " +
			"it needs several levels in a group, and must not also be a fixed term"
	case d.DF() < leastRandomDF:
		reason = fmt.Sprintf("it needs %d residual degrees of freedom, and the design has %d", leastRandomDF, d.DF())
	case len(blocks) == d.matrix.samples-1:
		reason = "only two samples share a level; average them, or leave one out"
	case squares*df-sum*sum < rounding*sum*sum:
		reason = "the model's other terms use up all the differences within its levels; use fewer terms"
	default:
		return nil
	}
	return fmt.Errorf("the correlation within %q cannot be estimated: %s", random.Name, reason)
}

// geneCorrelations returns each gene's estimate, or NaN.
func (d *Design) geneCorrelations(ctx context.Context, data observations) ([]float64, error) {
	design := d.uncorrelated(d.model.SampleWeights)
	blocks := d.model.Random.members()
	grid := correlationGrid(d.model.Random.leastCorrelation()+correlationMargin, 1-correlationMargin)
	var shared *spectrum
	if data.precision == nil && spectrumPays(design.matrix, len(blocks)) {
		shared = newSpectrum(design.complete, blocks)
	}
	estimates := series.Missing(len(data.rows))
	err := inBlocks(ctx, len(data.rows), func(first, end int) {
		fitter := newFitter(design, end-first)
		own := newBasis(design.matrix) // The direct form needs its unit vectors.
		fitter.own, fitter.residualsOnly = own, true
		spectral := newSpectralDeviance(shared)
		direct := &directDeviance{blocks: blocks}
		for gene := first; gene < end && ctx.Err() == nil; gene++ {
			fit := data.fit(fitter, gene)
			if fit.Status != Tested || fit.DF < leastRandomDF {
				continue
			}
			floats.Scale(1/math.Sqrt(fit.RSS), fitter.residuals)
			basis := design.complete
			if fitter.last != fitter.complete {
				basis = own
			}
			if basis == design.complete && shared != nil {
				spectral.load(fitter.residuals)
				estimates[gene] = minimize.One(spectral.at, grid)
			} else if direct.load(basis, fitter.residuals) {
				estimates[gene] = minimize.One(direct.at, grid)
			}
		}
	})
	return estimates, err
}

// spectrumPays reports whether the eigenvectors, at blocks² steps a gene, beat factoring columns³ at each trial.
func spectrumPays(matrix *modelMatrix, blocks int) bool {
	columns := matrix.strata + len(matrix.nuisance) + len(matrix.tested)
	return blocks <= 100 || blocks*blocks <= 10*columns*columns*columns
}

// correlationGrid returns the first trial values, evenly spaced on the atanh scale.
func correlationGrid(lowest, highest float64) []float64 {
	grid := floats.Span(make([]float64, 9), math.Atanh(lowest), math.Atanh(highest))
	for i, value := range grid {
		grid[i] = math.Tanh(value)
	}
	return grid
}

// blockSums writes B′v, the sum of a vector over each block.
func blockSums(sums []float64, blocks [][]int, vector []float64) {
	for block, samples := range blocks {
		sum := 0.0
		for _, sample := range samples {
			sum += vector[sample]
		}
		sums[block] = sum
	}
}

// appendUnitSums appends B′q for each vector q of the orthonormal basis of the whole model, strata included.
func (b *basis) appendUnitSums(all []float64, blocks [][]int) []float64 {
	start := len(all)
	units := b.matrix.strata + len(b.nuisance) + len(b.tested)
	all = slices.Grow(all, units*len(blocks))[:start+units*len(blocks)]
	rest := all[start:]
	clear(rest)
	if b.matrix.strata > 0 {
		for block, samples := range blocks {
			for _, sample := range samples {
				stratum := b.matrix.stratumOf[sample]
				rest[stratum*len(blocks)+block] += b.rootWeights[sample] * math.Sqrt(b.perStratumWeight[stratum])
			}
		}
	}
	rest = rest[b.matrix.strata*len(blocks):]
	for _, vectors := range [...][][]float64{b.nuisance, b.tested} {
		for _, unit := range vectors {
			blockSums(rest, blocks, unit)
			rest = rest[len(blocks):]
		}
	}
	return all
}
