package stats

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A gene that the model fits exactly, as 2, 2, 2 against 9, 9, 9, has no variance of its own. A moderated variance
// can test it all the same. It is then Tested, and is known by an RSS of exactly 0.

// Restate returns the fits with the statuses that Fit gives under the options, for fits that were made with another
// of Pooled, Moderated and Trend. They differ only in genes with no RSS but some RSS₀, which are Tested if the
// variance is moderated. Restate does not change its argument, and returns it if no status differs.
func Restate(fits []Fit, opt Options) []Fit {
	view, differs := restate(FitSlice(fits), opt).(restated)
	if !differs {
		return fits
	}
	changed := make([]Fit, len(fits))
	for gene := range changed {
		changed[gene] = view.At(gene)
	}
	return changed
}

// restate is Restate for any Fits. It copies none.
func restate(fits Fits, opt Options) Fits {
	for gene := range fits.Len() {
		fit := fits.At(gene)
		if fit.statusUnder(opt) != fit.Status {
			return restated{fits, opt}
		}
	}
	return fits
}

type restated struct {
	Fits
	options Options
}

func (r restated) At(gene int) Fit {
	fit := r.Fits.At(gene)
	status := fit.statusUnder(r.options)
	if status != fit.Status {
		fit.Status, fit.RSS = status, 0
	}
	return fit
}

func (r restated) Status(gene int) Status { return r.At(gene).Status }

func (f *Fit) statusUnder(opt Options) Status {
	moderated := opt.Variance.moderated()
	lacksWeights := opt.Variance == Voom && f.Weighted == nil
	switch {
	case f.Status == Tested && f.RSS == 0 && !moderated:
		return NoVariance
	case f.fitsExactly() && moderated && !lacksWeights:
		return Tested
	default:
		return f.Status
	}
}

// fitsExactly reports whether a gene has no RSS, but an RSS₀ that is more than rounding error.
func (f *Fit) fitsExactly() bool {
	return f.Status == NoVariance && f.Explained > noVarianceShare*float64(f.N)*f.Mean*f.Mean
}

// admitExact makes a gene that fits exactly Tested.
func (f *Fit) admitExact() {
	if f.fitsExactly() {
		f.Status, f.RSS = Tested, 0
	}
}

// orderExactLast keeps the genes that fit exactly out of the ordered procedures, which need an ordinary t: they get
// p = 1 and the last place, where they cost no other gene its turn. So the ordered lists are those of Pooled.
func (t *tester) orderExactLast(tests *Tests) {
	exact := series.Where(t.fits.Len(), func(gene int) bool {
		fit := t.fits.At(gene)
		return fit.Status == Tested && fit.RSS == 0
	})
	if len(exact) == 0 {
		return
	}
	tests.Genes.Key = slices.Clone(tests.Genes.Key) // M2 shares the slice, and stays.
	tests.Contrasts.Key = slices.Clone(tests.Contrasts.Key)
	for _, gene := range exact {
		tests.Genes.set(gene, Outcome{P: 1})
		for c := range tests.weights {
			tests.Contrasts.set(tests.index(gene, c), Outcome{P: 1})
		}
	}
}

// A contrast is void for a gene if the groups that it compares hold one and the same value, up to rounding.
// Whatever a test finds there comes from rounding error, from a covariate's slope in other groups, or from voom's
// library sizes. Groups with no read at all are such a case, since a count of 0 has the same log CPM everywhere.

// isVoid reports whether a contrast, given by its index, is void for the gene. It then has p = 1 and no direction.
func (f *Fit) isVoid(contrast int) bool { return slices.Contains(f.Void, contrast) }

// findVoid fills in Void for each gene that is Tested, or that [Restate] may make so.
func (d *Design) findVoid(ctx context.Context, y *mat.Dense, fits []Fit) error {
	groups := d.model.Groups
	if groups == nil || len(groups.Levels) <= 2 { // With two groups the whole gene would be constant.
		return nil
	}
	members := groups.members()
	compared := d.comparedGroups()
	return inBlocks(ctx, len(fits), func(first, end int) {
		values := make([]float64, len(members))
		for gene := first; gene < end; gene++ {
			fit := &fits[gene]
			if fit.Status != Tested && !fit.fitsExactly() {
				continue
			}
			rounding := fit.rounding()
			for group, samples := range members {
				values[group] = rounding.onlyValue(y.RawRowView(gene), samples)
			}
			for c, groups := range compared {
				differs := func(group int) bool { return !rounding.same(values[group], values[groups[0]]) }
				if groups != nil && !slices.ContainsFunc(groups, differs) {
					fit.Void = append(fit.Void, c)
				}
			}
		}
	})
}

// comparedGroups returns the groups that each contrast compares. That is nil for one that asks for something else,
// such as a slope or the level of a group.
func (d *Design) comparedGroups() [][]int {
	compared := make([][]int, len(d.contrasts))
	for c, contrast := range d.contrasts {
		if !d.general() {
			compared[c] = []int{contrast.Level, contrast.Base}
			continue
		}
		weights := d.cells.weights[c]
		if weights != nil && math.Abs(series.Sum(weights)) <= cancelled*linear.Length(weights) {
			compared[c] = d.cells.used(c)
		}
	}
	return compared
}

// clearVoid gives each void contrast the estimate 0 and p = 1, in every test. So too a gene whose contrasts all are.
func (t *tester) clearVoid(tests *Tests) {
	eachTested(t.fits, func(gene int) {
		void := t.fits.At(gene).Void
		if len(void) == len(tests.weights) {
			tests.F[gene], tests.PAnova[gene] = 0, 1
			tests.Genes.Statistic[gene], tests.Genes.P[gene] = 0, 1
		}
		for _, c := range void {
			i := tests.index(gene, c)
			tests.Estimate[i], tests.T[i], tests.P[i] = 0, 0, 1
			tests.Contrasts.Estimate[i], tests.Contrasts.Statistic[i], tests.Contrasts.P[i] = 0, 0, 1
			if tests.withinMax != nil {
				tests.withinMax[i] = 1
			}
		}
	})
}

// A rounding tells which of a gene's values differ by rounding error alone.
type rounding struct {
	// leastScale serves values near 0. A logarithm there is a difference of larger numbers, and has their error.
	leastScale float64
}

// rounding takes the scale from the size of the gene's values, but no higher than 1.
func (f *Fit) rounding() rounding {
	return rounding{leastScale: min(1, math.Abs(f.Mean)+math.Sqrt(f.m2()))}
}

// onlyRounding reports whether a sum of squares among some of the gene's values is no more than rounding error.
func (f *Fit) onlyRounding(squares float64) bool {
	scale := max(math.Abs(f.Mean), f.rounding().leastScale)
	return squares <= noVarianceShare*scale*scale
}

// same reports whether two values agree to 12 digits. It is false if either is NaN.
func (r rounding) same(a, b float64) bool {
	return math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b), r.leastScale)
}

// onlyValue returns the value that all the given samples hold, or NaN if they differ. It skips missing values.
func (r rounding) onlyValue(row []float64, samples []int) float64 {
	only := math.NaN()
	for _, sample := range samples {
		switch value := row[sample]; {
		case series.Absent(value):
		case math.IsNaN(only):
			only = value
		case !r.same(value, only):
			return math.NaN()
		}
	}
	return only
}

// tied returns a copy of the row in which values that are the same are equal, so that ranks and relabellings
// see no order in rounding error. A missing value becomes NaN.
func (r rounding) tied(row []float64) []float64 {
	row = missingAsNaN(row)
	last := math.NaN()
	for _, sample := range sorted.Ascending(row) {
		if r.same(row[sample], last) {
			row[sample] = last
		}
		last = row[sample]
	}
	return row
}
