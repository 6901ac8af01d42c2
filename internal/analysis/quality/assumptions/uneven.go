package assumptions

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// Uneven says that the correlation within a random effect's levels differs from gene to gene. The model gives all genes
// one correlation, so it takes too small an error for some of them, and those fill the broad list.
type Uneven struct {
	Column       string
	Lower, Upper float64 // About the correlations of the genes at the 10th and the 90th percentile.
	CanBlock     bool    // The contrasts lie within the levels, so a fixed term can take the random one's place.
	CanMerge     bool    // Or else each level lies within a group, so its samples can become one.
}

// unevenFrom is the standard deviation, across genes, of log(error between levels / error within them) that matters.
const unevenFrom = 0.2

// checkUneven compares how the genes' own correlations scatter with how those of genes that follow the model do.
func checkUneven(sample *residualSample) *Uneven {
	model := sample.design.Model()
	if model.Random == nil {
		return nil
	}
	plain, err := models.Unwhitened(sample.design)
	if err != nil {
		return nil
	}
	complete := slices.DeleteFunc(sample.evidence.Values.Of(sample.genes), func(values []float64) bool {
		return series.Present(values) < len(values)
	})
	observed := scatter(logRatios(plain, *model.Random, complete))
	expected := scatter(logRatios(plain, *model.Random, genesThatFollow(model, max(500, len(complete)))))
	if observed.count < fewestGenes {
		return nil
	}

	excess := observed.mean() - expected.mean()
	standardError := math.Sqrt(observed.variance()/observed.count + expected.variance()/expected.count)
	if !(excess > unevenFrom*unevenFrom && excess > beyondDoubt*standardError) {
		return nil
	}
	const ninetieth = 1.28 // The 90th percentile of the normal distribution.
	size := float64(model.Samples) / float64(len(model.Random.Levels))
	blocked := plain.Model()
	blocked.Blocks = append(slices.Clone(model.Blocks), *model.Random)
	_, blockErr := stats.NewDesign(blocked)
	return &Uneven{
		Column:   model.Random.Name,
		Lower:    shiftedCorrelation(model.Correlation, size, -ninetieth*math.Sqrt(excess)),
		Upper:    shiftedCorrelation(model.Correlation, size, ninetieth*math.Sqrt(excess)),
		CanBlock: blockErr == nil,
		CanMerge: sample.evidence.Replicates == "" && agreeWithin(*model.Random, plain.Model()),
	}
}

// agreeWithin reports whether the samples of each level agree in all terms of a model.
func agreeWithin(levels stats.Factor, model stats.Model) bool {
	factors, covariates := models.Terms(model)
	return !slices.ContainsFunc(factors, func(f stats.Factor) bool { return !models.Determines(levels.Codes, f.Codes) }) &&
		!slices.ContainsFunc(covariates, func(c stats.Covariate) bool { return !models.Determines(levels.Codes, c.Values) })
}

// logRatios returns, for each row, the logarithm of its residuals' sum of squares between the levels over that within
// them. A row with none of either is left out.
func logRatios(plain *stats.Design, levels stats.Factor, rows [][]float64) []float64 {
	var ratios []float64
	residuals, _ := plain.Residuals(rows)
	for _, residual := range residuals {
		var between, within float64
		for sample, mean := range levelMeans(levels, residual) {
			between += mean * mean
			within += (residual[sample] - mean) * (residual[sample] - mean)
		}
		const rounding = 1e-12
		if min(between, within) > rounding*(between+within) {
			ratios = append(ratios, math.Log(between/within))
		}
	}
	return ratios
}

// levelMeans returns, for each value, the mean of its level.
func levelMeans(levels stats.Factor, values []float64) []float64 {
	ofLevel := make([]moments, len(levels.Levels))
	for sample, value := range values {
		ofLevel[levels.Codes[sample]].add(value)
	}
	means := make([]float64, len(values))
	for sample := range means {
		means[sample] = ofLevel[levels.Codes[sample]].mean()
	}
	return means
}

// scatter returns the moments of the squared deviations from the mean.
func scatter(values []float64) (squares moments) {
	mean := series.Mean(values)
	for _, value := range values {
		squares.add((value - mean) * (value - mean))
	}
	return squares
}

// genesThatFollow returns synthetic genes with the model's correlation ρ and sample weights. Of independent normal
// values, a level of n keeps √(1 + (n−1)ρ) times its mean and √(1 − ρ) times the deviations from it.
func genesThatFollow(model stats.Model, genes int) [][]float64 {
	sizes := make([]float64, len(model.Random.Levels))
	for _, level := range model.Random.Codes {
		sizes[level]++
	}
	rho := model.Correlation
	rows := make([][]float64, genes)
	for gene := range rows {
		rng, row := random.Draw(0, gene), make([]float64, model.Samples)
		for sample := range row {
			row[sample] = rng.NormFloat64()
		}
		for sample, mean := range levelMeans(*model.Random, row) {
			size := sizes[model.Random.Codes[sample]]
			row[sample] = math.Sqrt(1+(size-1)*rho)*mean + math.Sqrt(1-rho)*(row[sample]-mean)
			if model.SampleWeights != nil {
				row[sample] /= math.Sqrt(model.SampleWeights[sample])
			}
		}
		rows[gene] = row
	}
	return rows
}

// shiftedCorrelation returns the correlation, in levels of n samples, whose log of (1 + (n−1)ρ)/(1 − ρ) is larger
// by shift.
func shiftedCorrelation(rho, n, shift float64) float64 {
	ratio := (1 + (n-1)*rho) / (1 - rho) * math.Exp(shift)
	return (ratio - 1) / (ratio + n - 1)
}
