package stats

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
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
