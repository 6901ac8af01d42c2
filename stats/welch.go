package stats

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

var errWelchDesign = errors.New("the Welch variance is defined only for independent groups, " +
	"with no pairs, blocks or covariates")

// checkWelch demands independent groups, with two samples in each that a contrast compares.
func (d *Design) checkWelch() error {
	if err := d.checkIndependent("Welch's variances"); err != nil {
		return err
	}
	groups := d.model.Groups
	var compared []int
	switch {
	case d.general():
		if err := d.checkCellContrasts("Welch"); err != nil {
			return err
		}
		if !d.cells.wholeModel || d.model.hasNuisance() {
			return errors.New("the Welch variance is defined only for independent groups, with no other term in the model")
		}
		for c := range d.contrasts {
			compared = append(compared, d.cells.used(c)...)
		}
	case groups == nil || d.model.hasNuisance():
		return errWelchDesign
	default:
		compared = series.Indices(len(groups.Levels))
	}
	sizes := groups.sizes()
	for _, group := range compared {
		if sizes[group] == 1 {
			return fmt.Errorf("the Welch variance needs two samples in each group, and %q has one", groups.Levels[group])
		}
	}
	return nil
}

// addWelch adds each contrast to the fits' Separate, with a variance for each of its groups.
// Where none has any, the contrast takes the gene's pooled one, so that the gene is not lost.
func (d *Design) addWelch(ctx context.Context, y *mat.Dense, fits []Fit) error {
	if err := d.checkWelch(); err != nil {
		return err
	}
	groups := d.model.Groups
	complete := d.complete.Unscaled()
	return inBlocks(ctx, len(fits), func(first, end int) {
		byGroup := make([]moments, len(groups.Levels))
		for gene := first; gene < end; gene++ {
			fit := &fits[gene]
			if fit.Status != Tested {
				continue
			}
			clear(byGroup)
			for sample, value := range y.RawRowView(gene) {
				if !series.Absent(value) {
					byGroup[groups.Codes[sample]].add(value - fit.Mean)
				}
			}
			if d.general() {
				d.addCellWelch(fit, byGroup, complete)
				continue
			}
			for c, contrast := range d.contrasts {
				level, base := byGroup[contrast.Level], byGroup[contrast.Base]
				switch {
				case min(level.count, base.count) < 2:
					fit.Status = NoResidualDF
				case fit.onlyRounding(level.squares + base.squares):
					fit.Separate = append(fit.Separate, fit.pooledEstimate(d.weights[c], complete))
				default:
					fit.Separate = append(fit.Separate, welch(level, base))
				}
			}
			if len(byGroup) > 2 && fit.Status == Tested {
				fit.Free = []Outcome{welchF(byGroup, fit)}
			}
		}
	})
}

// welch compares two groups as Welch (1947) does. With v = s²/n for each,
//
//	SE² = v₁ + v₀,   df = (v₁ + v₀)² / (v₁²/(n₁−1) + v₀²/(n₀−1)).
//
// Each group needs two values, and one of them some variance.
func welch(level, base moments) Estimate {
	variance := level.varianceOfMean() + base.varianceOfMean()
	levelShare := level.varianceOfMean() / variance // Shares cannot overflow when they are squared.
	baseShare := 1 - levelShare
	return Estimate{
		Value: level.mean - base.mean,
		SE:    math.Sqrt(variance),
		DF:    1 / (levelShare*levelShare/(level.count-1) + baseShare*baseShare/(base.count-1)),
	}
}

// useWelch tests each contrast with its own standard error and safe degrees of freedom, and fills in PWelch.
func (t *tester) useWelch(tests *Tests) {
	design := t.design
	if design.general() { // Its fits have safe degrees of freedom already, and no F.
		t.useSeparate(tests, separateEstimates)
		if len(tests.weights) == 1 {
			tests.PWelch = tests.P
		}
		return
	}
	completeSizes := design.model.Groups.sizes()
	t.useSeparate(tests, func(fit *Fit) []Estimate {
		sizes := completeSizes
		if fit.Unscaled != nil {
			sizes = groupSizes(fit)
		}
		estimates := slices.Clone(fit.Separate)
		for c, contrast := range design.contrasts {
			level, base := float64(sizes[contrast.Level]), float64(sizes[contrast.Base])
			estimates[c].DF = min(estimates[c].DF, mostWelchDF(min(level, base), max(level, base)))
		}
		return estimates
	})

	if len(completeSizes) == 2 { // F = t².
		tests.PWelch = tests.P
		return
	}
	p := series.Missing(t.fits.Len())
	for _, gene := range testedAmong(t.fits) {
		fit := t.fits.At(gene)
		if len(fit.Free) == 0 {
			return
		}
		p[gene] = fit.geneOutcome().P
	}
	tests.PWelch = p
}

// mostWelchDF returns the most degrees of freedom that are safe in the far tail, for groups of these sizes.
//
// When a small group's variance comes out low by chance, t and Welch's df both rise. So with 3 against 12 values,
// p ≤ 2.5e-6 comes up to 1,000 times too often. With n values in the smaller group, n − 1 degrees of freedom are
// safe whatever the variances (Mickey and Brown 1966). From 25 values on the limit is n²/25, which keeps the excess
// at that p under 1.25-fold. Groups of 25 or more whose sizes are within a fifth keep Welch's own, with an excess
// that is at most 1.5-fold, and falls as they grow. scripts/welch-tail.R computes these figures.
func mostWelchDF(smaller, larger float64) float64 {
	const enough = 25
	switch {
	case smaller < enough:
		return smaller - 1
	case 5*larger <= 6*smaller:
		return math.Inf(1)
	default:
		return smaller * smaller / enough
	}
}

// groupSizes recovers the number of values in each group from a one-way fit with missing values. Its V has
// 1/nᵢ + 1/n₀ on the diagonal and 1/n₀ elsewhere. Two groups may come back in either order.
func groupSizes(fit *Fit) []int {
	covariance := linear.Triangle(fit.Unscaled)
	var reference float64
	if len(fit.Effects) > 1 {
		reference = 1 / covariance.At(1, 0)
	} else { // n₀ + n₁ = N, and n₀·n₁ = N/V.
		total := float64(fit.N)
		reference = total/2 + math.Sqrt(max(0, total*total/4-total/covariance.At(0, 0)))
	}
	reference = math.Round(reference)
	sizes := []int{int(reference)}
	for effect := range fit.Effects {
		sizes = append(sizes, int(math.Round(1/(covariance.At(effect, effect)-1/reference))))
	}
	return sizes
}

// welchF tests that k groups have one mean, as Welch (1951) does. With w = n/s² for each group, m the mean of the
// groups' means weighted by w, and λ = Σ(1 − w/Σw)²/(n − 1),
//
//	F = Σw(mean − m)² / ((k − 1)·(1 + 2λ(k − 2)/(k² − 1))),
//
// on k − 1 and (k² − 1)/3λ degrees of freedom, the latter within mostWelchDF.
// A group with no variance takes the gene's pooled one. Each group needs two values.
func welchF(groups []moments, fit *Fit) Outcome {
	weights := make([]float64, len(groups))
	var totalWeight, centre, largest float64
	smallest := math.Inf(1)
	for g, group := range groups {
		weights[g] = 1 / group.varianceOfMean()
		if fit.onlyRounding(group.squares) {
			weights[g] = group.count / fit.variance()
		}
		totalWeight += weights[g]
		smallest, largest = min(smallest, group.count), max(largest, group.count)
	}
	for g, group := range groups {
		centre += weights[g] / totalWeight * group.mean
	}
	var between, lambda float64
	for g, group := range groups {
		between += weights[g] * (group.mean - centre) * (group.mean - centre)
		rest := 1 - weights[g]/totalWeight
		lambda += rest * rest / (group.count - 1)
	}
	k := float64(len(groups))
	f := between / (k - 1) / (1 + 2*lambda*(k-2)/(k*k-1))
	df := min((k*k-1)/(3*lambda), mostWelchDF(smallest, largest))
	p := dist.F(f, k-1, df)
	if smallest == 2 { // On one df, the tail of k − 1 separate t statistics is heavier than F's.
		p = max(p, min(1, (k-1)*dist.Student(math.Sqrt(between), 1)))
	}
	return Outcome{Statistic: f, P: p}
}

// moments accumulate a group's mean, and the sum of squares around it (Welford 1962).
type moments struct{ count, mean, squares float64 }

func (m *moments) add(value float64) {
	m.count++
	step := value - m.mean
	m.mean += step / m.count
	m.squares += step * (value - m.mean)
}

// varianceOfMean returns s²/n.
func (m *moments) varianceOfMean() float64 { return m.squares / (m.count * (m.count - 1)) }
