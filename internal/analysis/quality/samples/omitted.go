package samples

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// An Adjustment is a way to put a column into the model. It is spelt as its flag is.
type Adjustment string

// The adjustments.
const (
	AsPair      Adjustment = "--pair"
	AsBlock     Adjustment = "--block"
	AsCovariate Adjustment = "--covariate"
	AsRandom    Adjustment = "--random"
	AsGroups    Adjustment = "--group" // In place of the present ones, which it divides further.
)

// An Omission is a column of the sheet that the model lacks, and that explains much of its residual variance.
type Omission struct {
	Column     string
	Adjustment Adjustment
	Share      float64 // By which a gene's s² falls, on average, beyond what earlier omissions explain.
	Untidy     bool    // It has empty cells, or levels that differ only by case.
	Nested     bool    // Each of its levels lies within one group.
	Factorial  bool    // It could be a second factor, whose interaction with the groups can be tested.
	Merged     bool    // The study has merged its technical replicates already.
	Doubtful   bool    // Chance is not ruled out. It is named because columns of its kind often matter.

	reading reading
}

const (
	leastShare    = 0.1   // Of an omission.
	omissionLevel = 0.005 // The chance allowed for any column to explain so much.
	doubtfulLevel = 0.1   // The same for the batches, subjects and traits, which get the benefit of the doubt.
	mostOmissions = 3
	omissionGenes = 500 // They give a share to about 0.01.
	// The limit on the columns of a model that is tried out, times its samples.
	mostTrialCells = 200_000
)

// A trial is what a column would add to a model.
type trial struct {
	Omission
	used, left int // The degrees of freedom that it takes, and those that remain.
}

// findOmitted adds columns to the model one by one, each time that which explains most.
// weights may be nil. With them, a column that only singles out a noisy sample explains nothing.
func (c *sampleCheck) findOmitted(ctx context.Context, weights []float64) []Omission {
	readings := omittedReadings(c.evidence)
	if len(readings) == 0 {
		return nil
	}
	model := c.evidence.Design.Model()
	model.SampleWeights = weights
	rows := c.panel.rows[:min(len(c.panel.rows), omissionGenes)]
	level := omissionLevel / float64(len(readings))
	hasPairs := c.evidence.Paired

	var found []Omission
	for len(found) < mostOmissions && ctx.Err() == nil {
		best, exists := bestOmission(model, rows, readings, level)
		if !exists {
			best, exists = doubtfulOmission(model, rows, readings)
		}
		if !exists {
			break
		}
		canPair := best.Adjustment == AsBlock && best.reading.role != conditionRole && !hasPairs
		if canPair && holdsPairs(*best.reading.factor, model) {
			best.Adjustment, hasPairs = AsPair, true
		}
		best.Merged = c.evidence.Replicates != ""
		found = append(found, best)
		if best.Nested || best.Doubtful {
			break // A test of the next column would assume a model that is sound.
		}
		model = best.reading.addedTo(model)
		readings = slices.DeleteFunc(readings, func(r reading) bool { return r.name == best.Column })
	}
	return found
}

// doubtfulOmission looks again at the nuisances, and asks for less evidence. A small study can seldom give more.
func doubtfulOmission(model stats.Model, rows [][]float64, readings []reading) (Omission, bool) {
	nuisances := slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return !r.role.isNuisance() })
	if len(nuisances) == 0 {
		return Omission{}, false
	}
	best, exists := bestOmission(model, rows, nuisances, doubtfulLevel/float64(len(nuisances)))
	best.Doubtful = true
	return best, exists
}

// bestOmission returns the reading that explains most, of those that explain much and more than chance would.
func bestOmission(model stats.Model, rows [][]float64, readings []reading, level float64) (Omission, bool) {
	design, err := stats.NewDesign(model)
	if err != nil {
		return Omission{}, false
	}
	base := newBaseline(design, rows)
	var trials []trial
	for _, r := range readings {
		if t := base.try(r); t.Share >= leastShare && t.used > 0 && t.left > 0 {
			trials = append(trials, t)
		}
	}
	const priceOfDF = 0.002 // Of two readings that explain the same, the simpler wins.
	merit := func(t trial) float64 {
		price := priceOfDF * math.Sqrt(float64(t.used))
		if t.Adjustment == AsGroups { // So that subjects win over their ages.
			price *= 2
		}
		return t.Share - price
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(merit(b), merit(a)) })
	for _, t := range trials {
		explained := 1 - (1-t.Share)*float64(t.left)/float64(t.used+t.left)
		if beyondChance(base.directions(), explained, t.used, t.left, level) {
			return t.Omission, true
		}
	}
	return Omission{}, false
}

// A baseline is some genes' fit before a column is added.
type baseline struct {
	design    *stats.Design
	rows      [][]float64
	residuals [][]float64
	variances []float64 // Each gene's s². It is NaN for one that has none.
}

func newBaseline(design *stats.Design, rows [][]float64) *baseline {
	base := &baseline{design: design, rows: rows}
	base.residuals, base.variances = residualsAndVariances(design, rows)
	for gene, variance := range base.variances {
		if !(variance > 1e-16*varianceOf(rows[gene])) {
			base.variances[gene] = math.NaN()
		}
	}
	return base
}

func residualsAndVariances(design *stats.Design, rows [][]float64) (residuals [][]float64, variances []float64) {
	residuals, leverages := design.Residuals(rows)
	variances = series.Missing(len(rows))
	for gene, row := range residuals {
		if row != nil {
			df := math.Round(float64(len(row)) - series.Sum(leverages[gene]))
			variances[gene] = sumOfSquares(row) / df
		}
	}
	return residuals, variances
}

// directions returns the residuals of the genes that have any.
func (b *baseline) directions() [][]float64 {
	return series.Pick(b.residuals, series.Where(len(b.rows), func(gene int) bool { return b.variances[gene] > 0 }))
}

// try measures a reading. One that the program would refuse explains nothing.
func (b *baseline) try(r reading) trial {
	model := b.design.Model()
	t := trial{Omission: Omission{Column: r.name, Adjustment: AsBlock, Untidy: r.untidy, reading: r}}
	if r.covariate != nil {
		t.Adjustment = AsCovariate
	}
	var after []float64
	switch extended := r.addedTo(model); {
	case r.isNestedIn(model) && model.Random == nil:
		t.Adjustment, t.Nested = AsGroups, true
		if r.canBeSubjects(model) {
			t.Adjustment = AsRandom
		}
		t.used = len(r.factor.Levels) - fittedMeans(model)
		after = b.variancesWithin(*r.factor, b.design.DF()-t.used)
	case r.isNestedIn(model), isCostly(extended):
		return t
	default:
		design, err := stats.NewDesign(extended)
		if err != nil || design.DF() == b.design.DF() {
			return t
		}
		t.Factorial = r.isFactorialWith(model)
		t.used = b.design.DF() - design.DF()
		_, after = residualsAndVariances(design, b.rows)
	}
	t.left = b.design.DF() - t.used
	for gene := range after {
		after[gene] /= b.variances[gene]
	}
	t.Share = 1 - series.Mean(after)
	return t
}

// fittedMeans counts the coefficients of what a model compares.
func fittedMeans(model stats.Model) int {
	switch {
	case model.Groups != nil:
		return len(model.Groups.Levels)
	case model.Slope != nil:
		return 2 // With the intercept.
	}
	return 1
}

// variancesWithin returns each gene's s² about the means of a factor's levels. A complete gene has df for that.
func (b *baseline) variancesWithin(factor stats.Factor, df int) []float64 {
	roots := slices.Repeat([]float64{1}, len(factor.Codes))
	for sample, weight := range b.design.Model().SampleWeights {
		roots[sample] = math.Sqrt(weight)
	}
	members := membersOf(factor)
	variances := series.Missing(len(b.rows))
	for gene, residuals := range b.residuals {
		if residuals == nil {
			continue
		}
		squares, left := sumOfSquares(residuals), df-(len(residuals)-series.Present(b.rows[gene]))
		for _, samples := range members {
			var sum, weight float64
			for _, sample := range samples {
				if !math.IsNaN(b.rows[gene][sample]) {
					sum += roots[sample] * residuals[sample]
					weight += roots[sample] * roots[sample]
				}
			}
			if weight > 0 {
				squares -= sum * sum / weight
			}
		}
		if left > 0 {
			variances[gene] = squares / float64(left)
		}
	}
	return variances
}

// isCostly reports whether a model's blocks and covariates would take too long to try out.
// The largest block costs nothing, unless there is a random effect.
func isCostly(model stats.Model) bool {
	columns, largest := len(model.Covariates), 0
	for _, block := range model.Blocks {
		columns += len(block.Levels)
		largest = max(largest, len(block.Levels))
	}
	if model.Random == nil {
		columns -= largest
	}
	return columns*model.Samples > mostTrialCells
}

// holdsPairs reports whether each level of a factor has exactly one sample of each group.
func holdsPairs(factor stats.Factor, model stats.Model) bool {
	if model.Groups == nil || model.Matrix != nil {
		return false
	}
	everyGroup := series.Indices(len(model.Groups.Levels))
	return !slices.ContainsFunc(membersOf(factor), func(members []int) bool {
		return !slices.Equal(slices.Sorted(slices.Values(series.Pick(model.Groups.Codes, members))), everyGroup)
	})
}
