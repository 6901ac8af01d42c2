package stats

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Tests are the tests of every gene. Genes that are not Tested have NaN throughout.
type Tests struct {
	// Under a Test other than T, PAnova and P are that test's, and the rest stays the linear model's.

	// With one entry a gene:
	F, PAnova []float64
	// With one entry for each gene and contrast, the contrasts of a gene together:
	Estimate, SE, DF, T, P []float64

	// Genes and Contrasts, laid out likewise, feed the ordered procedures. They
	// use the ordinary F and t whatever the Variance, because the order by M2 is
	// independent of no other.
	Genes, Contrasts Ordered

	// PriorDF is the weight of the prior variance, if it is moderated. It may be infinite.
	PriorDF float64

	withinMax []float64
	contrasts []Contrast
	shapes    []*shape // For each gene. It is nil where the contrasts share no variance.
}

// Ordered is what an ordered procedure needs of each hypothesis.
type Ordered struct {
	M2        []float64 // The mean square of the residuals under the hypothesis.
	Key       []float64 // Test from the largest down. It is M2, unless the test needs another order.
	Estimate  []float64 // The least-squares estimate of a contrast. It is nil for genes.
	Statistic []float64 // For a contrast, its sign is the direction.
	P         []float64
}

func newOrdered(n int) Ordered {
	m2 := series.Missing(n)
	return Ordered{M2: m2, Key: m2, Statistic: series.Missing(n), P: series.Missing(n)}
}

// Test tests the genes. Pass the fits of all of them, since moderation pools their variances.
func (d *Design) Test(fits []Fit, opt Options) (*Tests, error) {
	if err := d.checkFits(fits, opt); err != nil {
		return nil, err
	}
	m, q := len(fits), len(d.contrasts)
	t := &Tests{
		Estimate: series.Missing(m * q), SE: series.Missing(m * q), DF: series.Missing(m * q),
		Genes: newOrdered(m), Contrasts: newOrdered(m * q), contrasts: d.contrasts,
	}
	// The pooled tests are the ordinary ones.
	t.F, t.PAnova, t.T, t.P = t.Genes.Statistic, t.Genes.P, t.Contrasts.Statistic, t.Contrasts.P
	t.Contrasts.Estimate = t.Estimate
	linear := func(g int) *Linear { return &fits[g].Linear }
	curves := newCurves(len(d.effects))
	d.testLinear(t, fits, linear, nil, curves)
	d.secondMoments(t, fits)

	if opt.Test.free() {
		if t.useOutcomes(fits); !opt.WithinMax {
			t.withinMax = nil
		}
		return t, nil
	}
	var post *posterior
	switch opt.Variance {
	case Pairwise, Welch:
		t.Estimate, t.T, t.P = series.Missing(m*q), series.Missing(m*q), series.Missing(m*q)
		t.testSeparately(fits, curves)
		return t, nil
	case Voom:
		linear, t.Estimate = func(g int) *Linear { return fits[g].Weighted }, series.Missing(m*q)
		fallthrough
	case Moderated, Trend:
		post = moderate(fits, linear, opt.Variance == Trend)
		t.F, t.PAnova, t.T, t.P = series.Missing(m), series.Missing(m), series.Missing(m*q), series.Missing(m*q)
		t.PriorDF = post.priorDF
		d.testLinear(t, fits, linear, post, curves)
	}
	t.shapes = d.findShapes(t, fits, linear, curves)
	return t, nil
}

func (d *Design) checkFits(fits []Fit, opt Options) error {
	r := len(d.effects)
	whole := func(l *Linear) bool {
		return l != nil && l.DF > 0 && len(l.Effects) == r && (l.Unscaled == nil || len(l.Unscaled) == packed(r, 0))
	}
	for g := range fits {
		fit := &fits[g]
		if fit.Status != Tested {
			continue
		}
		ok := whole(&fit.Linear) && (!opt.Test.free() || len(fit.Free) == 1+len(d.contrasts))
		switch opt.Variance {
		case "", Pooled, Moderated, Trend:
		case Pairwise, Welch:
			ok = ok && len(fit.Separate) == len(d.contrasts)
		case Voom:
			ok = ok && whole(fit.Weighted)
		default:
			return fmt.Errorf("unknown variance %q", opt.Variance)
		}
		if !ok {
			return fmt.Errorf("the fit of gene %d was not made with this design and these options", g+1)
		}
	}
	return nil
}

// eachTested calls body for the tested genes, in parallel. Each thread has its own view of the curves.
func eachTested(fits []Fit, curves *curves, body func(g int, view *curveView)) {
	parallel.For(len(fits), geneGrain, func(lo, hi int) {
		view := &curveView{all: curves}
		for g := lo; g < hi; g++ {
			if fits[g].Status == Tested {
				body(g, view)
			}
		}
	})
}

// testLinear fills in t and F, with the genes' own variances if post is nil.
func (d *Design) testLinear(t *Tests, fits []Fit, linear func(g int) *Linear, post *posterior, curves *curves) {
	q, complete := len(d.contrasts), d.complete.unscaled()
	eachTested(fits, curves, func(g int, view *curveView) {
		fit := linear(g)
		s2, df := fit.variance(), float64(fit.DF)
		if post != nil {
			s2, df = post.variance[g], post.df[g]
		}
		tails := view.on(df)
		for k, c := range d.contrasts {
			i := g*q + k
			t.Estimate[i], t.SE[i] = fit.contrast(c, complete, s2)
			t.DF[i], t.T[i] = df, t.Estimate[i]/t.SE[i]
			t.P[i] = tails.student.Tail(t.T[i])
		}
		t.F[g], t.PAnova[g] = fit.Explained/float64(len(fit.Effects))/s2, t.P[g*q]
		if q > 1 {
			t.PAnova[g] = tails.rootF.Tail(math.Sqrt(t.F[g]))
		}
	})
}

func (d *Design) secondMoments(t *Tests, fits []Fit) {
	q := len(d.contrasts)
	eachTested(fits, nil, func(g int, _ *curveView) {
		fit := &fits[g]
		t.Genes.M2[g], t.Contrasts.M2[g*q] = fit.m2(), fit.m2()
		for i := g * q; q > 1 && i < (g+1)*q; i++ {
			t.Contrasts.M2[i] = (fit.RSS + t.T[i]*t.T[i]*fit.variance()) / float64(fit.DF+1)
		}
	})
}

func (t *Tests) testSeparately(fits []Fit, curves *curves) {
	eachTested(fits, curves, func(g int, view *curveView) {
		for k, e := range fits[g].Separate {
			i := g*len(t.contrasts) + k
			t.Estimate[i], t.SE[i], t.DF[i], t.T[i] = e.Value, e.SE, e.DF, e.Value/e.SE
			if e.DF == math.Trunc(e.DF) {
				t.P[i] = view.on(e.DF).student.Tail(t.T[i])
			} else {
				t.P[i] = dist.Student(t.T[i], e.DF) // Welch's df are seldom met twice.
			}
		}
	})
}
