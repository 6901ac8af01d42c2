package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// classes are the sets of samples whose variances are compared: the groups, or the thirds of a slope's predictor.
type classes struct {
	stats.Factor
	areGroups bool
	df        []float64 // For each class, Σ(1 − h) over its samples: its part of the residual degrees of freedom.

	unequal     bool      // Their variances differ beyond doubt. If not, the next two are all 1.
	meanSquares []float64 // Of their residuals, relative to the typical gene's pooled one.
	variances   []float64 // Of their errors. They differ more than the mean squares where blocks mix the classes.

	squaredCorrelation float64 // Of two genes, on average.
}

func newClasses(s *residualSample) *classes {
	model := s.design.Model()
	c := &classes{Factor: classify(model), areGroups: model.Groups != nil}
	_, leverages := s.design.Residuals([][]float64{make([]float64, s.samples)})
	c.df = c.freedom(leverages[0])

	// A gene's shares of its RSS, and of its degrees of freedom, agree on average if the variances are equal.
	squares, freedom := make([][]float64, len(s.genes)), make([][]float64, len(s.genes))
	excess := make([]moments, len(c.Levels))
	for i, residual := range s.residuals {
		squares[i], freedom[i] = c.sumSquares(residual), c.freedom(s.leverages[i])
		for class := range excess {
			excess[class].add(squares[i][class] - freedom[i][class]/s.df(i))
		}
	}
	differ := func(correlation float64) bool {
		return slices.ContainsFunc(excess, func(m moments) bool {
			return dist.Normal(m.z(correlation))*float64(len(excess)-1) < dist.Normal(beyondDoubt)
		})
	}

	equal := slices.Repeat([]float64{1}, len(c.Levels))
	c.meanSquares, c.variances = equal, equal
	if len(c.Levels) > 1 && differ(0) {
		c.meanSquares = relativeMeanSquares(squares, freedom)
		c.variances = c.unmix(s)
		c.unequal = true
	}
	c.squaredCorrelation = s.squaredCorrelation(c.ofSamples(c.variances))
	if c.unequal && !differ(c.squaredCorrelation) {
		c.meanSquares, c.variances, c.unequal = equal, equal, false
	}
	return c
}

func classify(model stats.Model) stats.Factor {
	if model.Groups != nil {
		return *model.Groups
	}
	codes := make([]int, model.Samples)
	if model.Slope == nil {
		return stats.Factor{Levels: []string{"all"}, Codes: codes}
	}
	for sample, rank := range sorted.Ranks(model.Slope.Values) {
		codes[sample] = int(3 * (rank - 0.5) / float64(model.Samples))
	}
	return stats.Factor{Name: model.Slope.Name, Levels: []string{"low", "middle", "high"}, Codes: codes}
}

// ofSamples gives each sample the value of its class.
func (c *classes) ofSamples(values []float64) []float64 { return series.Pick(values, c.Codes) }

func (c *classes) sumSquares(values []float64) []float64 {
	sums := make([]float64, len(c.Levels))
	for sample, value := range values {
		sums[c.Codes[sample]] += value * value
	}
	return sums
}

func (c *classes) freedom(leverages []float64) []float64 {
	sums := make([]float64, len(c.Levels))
	for sample, leverage := range leverages {
		if leverage < 1-1e-9 {
			sums[c.Codes[sample]] += 1 - leverage
		}
	}
	return sums
}

// relativeMeanSquares fits squares[gene][class] ≈ scale[gene]·v[class]·χ², and returns v. It is Tyler's (1987)
// iteration, which needs no distribution for the scales, and in which no one gene weighs much. A class with no degrees of
// freedom keeps 1.
func relativeMeanSquares(squares, freedom [][]float64) []float64 {
	const rounds, least = 20, 1e-4
	v := slices.Repeat([]float64{1}, len(squares[0]))
	df := make([]float64, len(v))
	geneDF := make([]float64, len(squares))
	for gene := range squares {
		floats.Add(df, freedom[gene])
		geneDF[gene] = series.Sum(freedom[gene])
	}
	for range rounds {
		sums := make([]float64, len(v))
		for gene, own := range squares {
			scale := 0.0
			for class, square := range own {
				scale += square / v[class]
			}
			if scale > 0 {
				floats.AddScaled(sums, geneDF[gene]/scale, own)
			}
		}
		total := series.Sum(sums) / series.Sum(df)
		for class := range v {
			if df[class] > 0 {
				v[class] = max(least, sums[class]/df[class]/total)
			}
		}
	}
	return v
}

// unmix returns the variances v that explain the mean squares. A residual has the variance Σⱼ Pᵢⱼ²·vⱼ, and with blocks
// or covariates that sum reaches into other classes. A few samples of each class stand for all of it.
func (c *classes) unmix(s *residualSample) []float64 {
	const mostClasses, perClass, rounds = 16, 4, 50
	if len(c.Levels) > mostClasses { // Then each class has little part in the residuals of another.
		return c.meanSquares
	}
	mixing := make([][]float64, len(c.Levels))
	for class := range mixing {
		members := series.Where(s.samples, func(sample int) bool { return c.Codes[sample] == class })
		mixing[class] = make([]float64, len(c.Levels))
		for _, column := range s.sampleProjections(series.Pick(members, models.EvenSteps(len(members), perClass))) {
			floats.Add(mixing[class], c.sumSquares(column))
		}
	}
	v := slices.Clone(c.meanSquares)
	for range rounds {
		next := slices.Clone(v)
		for class, row := range mixing {
			if c.df[class] > 0 && series.Sum(row) > 0 {
				explained := floats.Dot(row, v) / series.Sum(row)
				next[class] *= math.Sqrt(c.meanSquares[class] / explained)
			}
		}
		v = next
	}
	return v
}
