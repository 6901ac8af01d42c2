package workflows

import (
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// results are the decisions on all genes. Slices "by test" have an entry for
// each gene and contrast, the contrasts of a gene together.
type results struct {
	*fitted
	Analysis  // With its defaults filled in.
	ids       []string
	contrasts []stats.Contrast
	tests     *stats.Tests
	three     *hierarchical.Result
	margins   []float64 // By test.

	geneOrder      []int
	contrastOrders [][]int // For each contrast, the genes in the order of the walk.
	calibration    Calibration
	lists          []*list // The three-step procedure's first.
}

// A list is the calls of one procedure.
type list struct {
	*catalog.Procedure
	level       float64
	genes       []bool                   // Selected by the gene's own test, if the procedure has one.
	directions  []hierarchical.Direction // By test.
	estimate, p []float64                // By test.
	walked      []int                    // For each contrast, the genes that an ordered walk tested.
	calls       [][]int                  // For each contrast, the called genes by increasing p.
}

// decide runs the procedures on the fits of all genes.
func decide(f *fitted, a Analysis) (_ *results, err error) {
	r := &results{fitted: f, Analysis: a, contrasts: f.design.Contrasts()}
	if r.tests, err = f.design.Test(f.fits, a.statsOptions()); err != nil {
		return nil, refusal.Wrap(err)
	}
	if a.Order == "m2-trend" {
		if err := f.design.Detrend(r.tests, f.fits); err != nil {
			return nil, refusal.Wrap(err)
		}
	}
	var three *list
	err = parallel.Each(2, func(task int) (err error) {
		if task == 0 {
			three, err = r.threeStep()
			return err
		}
		return r.orderedWalks()
	})
	if err != nil {
		return nil, err
	}
	r.lists = append([]*list{three}, r.lists...)
	return r, nil
}

// warnOfPower warns where the study's size leaves a guarantee empty, or a list no chance.
func (r *results) warnOfPower() {
	if r.three.M == 0 {
		r.warnf("none of the %s could be tested; the status column of the gene table says why", words.Count(len(r.fits), "gene"))
	}
	if m := r.three.M; m > 0 && r.K > m {
		r.warnf("k = %d is more than the %s, so the k-FWER says nothing; choose a smaller --k", r.K, words.Count(m, "tested gene"))
	}
	if r.Test == stats.T || r.Test == stats.RankT || r.three.R > 0 {
		return
	}
	if p := sorted.Values(r.tests.P); len(p) > 0 && p[0] > r.Alpha/float64(r.three.M) {
		r.warnf("the smallest p-value is %.2g. With few samples or permutations --test %s cannot go much lower, "+
			"so the three-step procedure selects genes only if many reach it; see the k-FWER lists", p[0], r.Test)
	}
}

func (r *results) threeStep() (_ *list, err error) {
	tests := hierarchical.Tests{Contrasts: len(r.contrasts), P: r.tests.P, Sign: r.tests.T}
	opt := hierarchical.Options{Alpha: r.Alpha, Screen: hierarchical.Screen(r.Screen), FDR: hierarchical.FDR(r.FDR), Within: hierarchical.Within(r.Within)}
	switch r.Screen {
	case "anova":
		tests.Screen, opt.Screen = r.tests.PAnova, hierarchical.ScreenGiven
	case "permutation":
		opt.Screen = hierarchical.ScreenDunnett
	}
	if r.Within == "permutation" {
		opt.Within = hierarchical.Dunnett
	}
	if r.usesDunnett() || r.usesPermutationMax() {
		if tests.Dunnett, err = r.tests.Dunnett(); err != nil {
			return nil, err
		}
	}
	if r.Test != stats.T {
		tests.Sign = r.tests.Contrasts.Statistic
	}
	if r.three, err = hierarchical.ThreeStep(tests, opt); err != nil {
		return nil, err
	}
	if r.Test != stats.T { // The intervals assume normality.
		r.margins = series.Missing(len(tests.P))
	} else if r.margins, err = r.tests.Margins(r.three.Level, r.three.Screened, r.Within == "dunnett"); err != nil {
		return nil, err
	}
	l := &list{Procedure: catalog.MDFDR, level: r.three.Level, genes: r.three.Screened, directions: r.three.Direction, estimate: r.tests.Estimate, p: r.tests.P}
	l.rankCalls(len(r.contrasts))
	return l, nil
}

// orderedWalks runs the ordered k-FWER procedure at each of its levels.
func (r *results) orderedWalks() error {
	r.geneOrder = orderBy(r.tests.Genes.Key)
	for c := range r.contrasts {
		r.contrastOrders = append(r.contrastOrders, orderBy(r.column(r.tests.Contrasts.Key, c)))
	}
	independent, err := r.walk(catalog.KFWER, ordering.Options{Alpha: r.Alpha, K: r.K})
	if err != nil {
		return err
	}
	anyDependence, err := r.walk(catalog.KFWERAnyDependence, ordering.Options{Alpha: r.Alpha, K: r.K, Dependence: ordering.Any})
	if err != nil {
		return err
	}
	if r.calibration, err = r.calibrate(anyDependence.level); err != nil {
		return err
	}
	calibrated, err := r.walk(catalog.KFWERCalibrated, ordering.Options{Alpha: r.Alpha, K: r.K, Level: r.calibration.Level})
	r.lists = []*list{independent, calibrated, anyDependence}
	return err
}

// walk walks once for the genes, and once for each contrast.
func (r *results) walk(procedure *catalog.Procedure, opt ordering.Options) (*list, error) {
	tests, q := r.tests.Contrasts, len(r.contrasts)
	w, err := ordering.KFWER(opt)
	if err != nil {
		return nil, err
	}
	l := &list{Procedure: procedure, level: w.Level(), directions: make([]hierarchical.Direction, len(tests.P)), estimate: tests.Estimate, p: tests.P}
	l.genes = w.Select(r.tests.Genes.P, r.geneOrder)
	for c, order := range r.contrastOrders {
		if w, err = ordering.KFWER(opt); err != nil {
			return nil, err
		}
		for k := 0; k < len(order) && !w.Stopped(); k++ {
			if i := order[k]*q + c; w.Next(tests.P[i]) {
				l.directions[i] = hierarchical.DirectionOf(tests.Statistic[i])
			}
		}
		l.walked = append(l.walked, w.Tested())
	}
	l.rankCalls(q)
	return l, nil
}

// orderBy orders the genes from the largest key down. Keys that differ only by
// rounding error are ties, and so keep the input's order.
func orderBy(keys []float64) []int {
	rounded := make([]float64, len(keys))
	for g, key := range keys {
		const noise = 1 << 14 // In units of the last place.
		rounded[g] = math.Float64frombits((math.Float64bits(key) + noise/2) &^ (noise - 1))
	}
	return ordering.Descending(rounded)
}

// column returns one contrast's entries of a slice by test.
func (r *results) column(byTest []float64, contrast int) []float64 {
	values := make([]float64, len(r.fits))
	for g := range values {
		values[g] = byTest[g*len(r.contrasts)+contrast]
	}
	return values
}

func (l *list) rankCalls(contrasts int) {
	for c := range contrasts {
		called := series.Where(len(l.directions)/contrasts, func(g int) bool { return l.directions[g*contrasts+c] != hierarchical.None })
		p := make([]float64, len(called))
		for k, g := range called {
			p[k] = l.p[g*contrasts+c]
		}
		l.calls = append(l.calls, series.Pick(called, sorted.Ascending(p)))
	}
}

// called returns the genes called in one direction of a contrast, by increasing p.
func (l *list) called(contrast int, direction hierarchical.Direction) []int {
	genes := l.calls[contrast]
	return series.Pick(genes, series.Where(len(genes), func(k int) bool { return l.directions[genes[k]*len(l.calls)+contrast] == direction }))
}

// list returns a procedure's list.
func (r *results) list(p *catalog.Procedure) *list {
	for _, l := range r.lists {
		if l.Name == p.Name {
			return l
		}
	}
	return nil
}
