package stats

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/minimize"
)

// priorGenes is the weight, in genes, of the prior belief that all samples are alike.
const priorGenes = 10

// EstimateSampleWeights returns a weight wᵢ for each sample, such that gene g has the variance σ²_g/wᵢ there
// (Ritchie et al. 2006). The weights have a geometric mean of 1. They maximise the REML likelihood of all the genes
// that can be tested, each on the values that it has, times a prior that is worth ten genes and favours equal weights.
//
// precision has a known weight for each value, or is nil. The model's own SampleWeights and Random play no part.
//
// Only the residuals speak of a sample's variance. So a sample that the model fits exactly, such as the only one of its
// group, gets the mean weight, and the two samples of a pair get the same one. A design with fewer than two residual
// degrees of freedom is refused. The work grows in proportion to the samples.
//
// These weights describe the samples. They have seen the labels, so to test with weights, use [Design.Whiten].
func (d *Design) EstimateSampleWeights(ctx context.Context, y, precision *mat.Dense) ([]float64, error) {
	data, err := d.observe(y, precision)
	if err != nil {
		return nil, err
	}
	if err := d.checkWeightsShow(); err != nil {
		return nil, err
	}
	return d.estimateWeights(ctx, data)
}

func (d *Design) checkWeightsShow() error {
	if d.DF() < 2 {
		return errors.New("sample weights cannot be estimated: with one residual degree of freedom, " +
			"no sample can look noisier than another; they need more replicates, or fewer terms")
	}
	return nil
}

// showsWeights reports whether a gene's residuals can tell one sample's variance from another's.
func (f *Fit) showsWeights() bool { return f.Status == Tested && f.DF >= 2 }

func (d *Design) estimateWeights(ctx context.Context, data observations) ([]float64, error) {
	likelihood := &weightLikelihood{matrix: d.matrix, data: data}
	const tolerance = 1e-5 // For a logarithm of a weight.
	logWeights, err := minimize.Many(d.matrix.Samples, tolerance, func(logWeights []float64) (minimize.Slope, error) {
		return likelihood.at(ctx, logWeights)
	})
	if errors.Is(err, minimize.ErrUnsettled) {
		return nil, fmt.Errorf("sample weights cannot be estimated: %w; are some samples copies of others?", err)
	}
	if err != nil {
		return nil, err
	}
	return weightsFromLogs(logWeights), nil
}

// weightsFromLogs returns weights in proportion to exp(logs), with a geometric mean of 1.
func weightsFromLogs(logs []float64) []float64 {
	mean := series.Mean(logs)
	weights := make([]float64, len(logs))
	for i, value := range logs {
		weights[i] = math.Exp(value - mean)
	}
	return weights
}

// A weightLikelihood is the deviance of the sample weights, −2 log of the likelihood times the prior:
//
//	Σ over genes of (df·log RSS + log|Z′WZ| − log|W|) + priorGenes·Σ wᵢ.
//
// With the whitened residuals r and the leverages h, its derivative in log wᵢ is the difference of
//
//	observedᵢ = Σ rᵢ²/s² + priorGenes·wᵢ   and   expectedᵢ = Σ (1 − hᵢ) + priorGenes·mean(w).
type weightLikelihood struct {
	matrix *linear.Matrix
	data   observations
	used   []bool // The genes that can be tested without weights. The first evaluation finds them.
}

// weightSums are the sums over some genes.
type weightSums struct {
	genes              int
	deviance           float64
	observed, expected []float64
	leverages          []float64 // Working space.
}

func newWeightSums(samples int) *weightSums {
	vectors := series.Zeros(3, samples)
	return &weightSums{observed: vectors[0], expected: vectors[1], leverages: vectors[2]}
}

func (l *weightLikelihood) at(ctx context.Context, logWeights []float64) (minimize.Slope, error) {
	weights := weightsFromLogs(logWeights)
	sums, err := l.sumGenes(ctx, weights)
	if err != nil {
		return minimize.Slope{}, err
	}
	if sums.genes < 2 {
		return minimize.Slope{}, errors.New("sample weights cannot be estimated: " +
			"fewer than two genes vary and have two residual degrees of freedom")
	}
	floats.AddScaled(sums.observed, priorGenes, weights)
	floats.AddConst(priorGenes*series.Mean(weights), sums.expected)
	slope := minimize.Slope{
		Value:     sums.deviance + priorGenes*floats.Sum(weights),
		Gradient:  floats.SubTo(make([]float64, len(weights)), sums.observed, sums.expected),
		Curvature: make([]float64, len(weights)),
	}
	for i, gradient := range slope.Gradient {
		// With this curvature a plain step multiplies a weight by expected/observed.
		slope.Curvature[i] = sums.expected[i]
		if math.Abs(gradient) > 1e-6*sums.expected[i] {
			slope.Curvature[i] = gradient / math.Log(sums.observed[i]/sums.expected[i])
		}
	}
	return slope, nil
}

// sumGenes adds up the genes in blocks, and then the blocks in their order, whatever the threads.
func (l *weightLikelihood) sumGenes(ctx context.Context, weights []float64) (*weightSums, error) {
	complete := linear.Factor(l.matrix.Uncorrelated(weights))
	firstEvaluation := l.used == nil
	if firstEvaluation {
		l.used = make([]bool, len(l.data.rows))
	}
	parts := make([]*weightSums, (len(l.data.rows)+geneGrain-1)/geneGrain)
	err := inBlocks(ctx, len(l.data.rows), func(first, end int) {
		sums := newWeightSums(len(weights))
		fitter := complete.NewFitter()
		fitter.ResidualsOnly = true
		completeGenes := 0.0
		for gene := first; gene < end; gene++ {
			fit := l.data.fit(fitter, gene)
			if firstEvaluation {
				l.used[gene] = fit.showsWeights()
			}
			if !l.used[gene] {
				continue
			}
			sums.addResiduals(&fit, fitter.Residuals)
			if fitter.Last == fitter.Complete {
				completeGenes++
			} else {
				sums.addFactorisation(fitter.Last, 1)
			}
		}
		sums.addFactorisation(fitter.Complete, completeGenes)
		parts[first/geneGrain] = sums
	})
	if err != nil {
		return nil, err
	}
	total := newWeightSums(len(weights))
	for _, part := range parts {
		total.genes += part.genes
		total.deviance += part.deviance
		floats.Add(total.observed, part.observed)
		floats.Add(total.expected, part.expected)
	}
	return total, nil
}

// addResiduals adds the terms that depend on a gene's values. Weights that leave it no fit make the deviance NaN.
func (s *weightSums) addResiduals(fit *Fit, residuals []float64) {
	s.genes++
	s.deviance += float64(fit.DF) * math.Log(fit.RSS)
	perVariance := 1 / fit.variance()
	for sample, residual := range residuals {
		s.observed[sample] += residual * residual * perVariance
	}
}

// addFactorisation adds the terms that do not depend on the values, for so many genes.
func (s *weightSums) addFactorisation(factored linear.Factorisation, genes float64) {
	s.deviance += genes * factored.LogDeterminant()
	factored.WriteLeverages(s.leverages)
	for sample, leverage := range s.leverages {
		s.expected[sample] += genes * (1 - leverage)
	}
}

// withWeightsOfQuietGenes returns a null model with the sample weights that its quiet genes give.
// Those are the half, rounded up, with the least residual variance, which under the null model is M2.
// Genes that truly change would make whole groups seem noisy, and few of those are among the quiet ones.
func (d *Design) withWeightsOfQuietGenes(ctx context.Context, y, precision *mat.Dense) (*Design, error) {
	data, err := d.observe(y, precision)
	if err != nil {
		return nil, err
	}
	variances := series.Missing(len(data.rows))
	err = leastSquares(d.matrix.Uncorrelated(nil)).eachGene(ctx, len(data.rows), func(fitter *linear.Fitter, gene int) {
		fit := data.fit(fitter, gene)
		if fit.showsWeights() {
			variances[gene] = fit.variance()
		}
	})
	if err != nil {
		return nil, err
	}
	ascending := sorted.Ascending(variances)
	data.rows = ascending[:(len(ascending)+1)/2]
	weights, err := d.estimateWeights(ctx, data)
	if err != nil {
		return nil, err
	}
	return leastSquares(d.matrix.Uncorrelated(weights)), nil
}
