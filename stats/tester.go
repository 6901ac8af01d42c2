package stats

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A tester fills in Tests from the fits of all genes. It makes the ordinary tests first, since the
// ordered procedures always need them. A method named use… then replaces what an option changes.
type tester struct {
	design *Design
	fits   Fits
	curves *curves
}

// A fitChoice picks which of a gene's least-squares fits is tested.
type fitChoice int

const (
	unweightedFit fitChoice = iota
	weightedFit
)

func (c fitChoice) of(fit *Fit) *Linear {
	if c == weightedFit {
		return fit.Weighted
	}
	return &fit.Linear
}

func separateEstimates(fit *Fit) []Estimate { return fit.Separate }

// ordinary returns t, F and M2 from each gene's own pooled variance.
//
// To save memory, Genes and Contrasts share their slices with the fields of Tests that hold
// the same numbers. So whatever changes only one of the two must first give it a new slice.
func (t *tester) ordinary() *Tests {
	genes := t.fits.Len()
	hypotheses := genes * len(t.design.weights)
	tests := &Tests{
		F:        series.Missing(genes),
		PAnova:   series.Missing(genes),
		Estimate: series.Missing(hypotheses),
		SE:       series.Missing(hypotheses),
		DF:       series.Missing(hypotheses),
		T:        series.Missing(hypotheses),
		P:        series.Missing(hypotheses),
		fits:     t.fits,
		weights:  t.design.weights,
	}
	t.fillTAndF(tests, unweightedFit, nil)

	geneM2, contrastM2 := t.secondMoments(tests)
	tests.Genes = Ordered{M2: geneM2, Key: geneM2, Statistic: tests.F, P: tests.PAnova}
	tests.Contrasts = Ordered{M2: contrastM2, Key: contrastM2, Estimate: tests.Estimate, Statistic: tests.T, P: tests.P}
	return tests
}

// fillTAndF writes the estimates, t, F and their p-values. If moderated is nil, each gene has its own variance.
func (t *tester) fillTAndF(tests *Tests, choose fitChoice, moderated *posterior) {
	complete := t.design.complete.Unscaled()
	eachTested(t.fits, func(gene int) {
		whole := t.fits.At(gene)
		fit := choose.of(&whole)
		variance, df := fit.variance(), float64(fit.DF)
		if moderated != nil {
			variance, df = moderated.variance[gene], moderated.df[gene]
		}
		if variance == 0 { // The gene fits exactly and has no prior, so nothing bounds its error.
			variance = math.Inf(1)
		}
		tails := t.curves.on(df)
		for c, contrast := range tests.weights {
			i := tests.index(gene, c)
			tests.Estimate[i], tests.SE[i] = fit.contrast(contrast, complete, variance)
			tests.DF[i] = df
			tests.T[i] = tests.Estimate[i] / tests.SE[i]
			tests.P[i] = tails.student.Tail(tests.T[i])
		}
		tests.F[gene] = fit.fStatistic(variance)
		if len(tests.weights) == 1 { // F = t², and the two have one p-value.
			tests.PAnova[gene] = tests.P[gene]
		} else {
			tests.PAnova[gene] = tails.rootF.Tail(math.Sqrt(tests.F[gene]))
		}
	})
}

// secondMoments returns M2, the mean square of the residuals under each hypothesis, from the ordinary t.
// For a gene it is RSS₀/df₀. For a contrast it is (RSS + t²s²)/(df + 1), where t²s² = (c′β)²/c′Vc.
func (t *tester) secondMoments(tests *Tests) (ofGenes, ofContrasts []float64) {
	ofGenes = series.Missing(len(tests.F))
	ofContrasts = ofGenes // With one contrast the two hypotheses are one.
	if len(tests.weights) > 1 {
		ofContrasts = series.Missing(len(tests.T))
	}
	complete := t.design.complete.Unscaled()
	eachTested(t.fits, func(gene int) {
		fit := t.fits.At(gene)
		ofGenes[gene] = fit.m2()
		if len(tests.weights) == 1 {
			return
		}
		for c, contrast := range tests.weights {
			i := tests.index(gene, c)
			explained := tests.T[i] * tests.T[i] * fit.variance()
			if fit.RSS == 0 {
				explained = tests.Estimate[i] * tests.Estimate[i] / contrast.Variance(fit.unscaledOr(complete))
			}
			ofContrasts[i] = (fit.RSS + explained) / float64(fit.DF+1)
		}
	})
	return ofGenes, ofContrasts
}

// useModerated tests with variances that are shrunk towards a prior.
func (t *tester) useModerated(tests *Tests, choose fitChoice, trend bool) {
	moderated := moderate(t.fits, choose, trend)
	tests.PriorDF = moderated.priorDF
	tests.F = series.Missing(len(tests.F))
	tests.PAnova = series.Missing(len(tests.PAnova))
	tests.T = series.Missing(len(tests.T))
	tests.P = series.Missing(len(tests.P))
	t.fillTAndF(tests, choose, moderated)
}

// useSeparate tests each contrast with its own standard error. F stays the pooled one.
func (t *tester) useSeparate(tests *Tests, estimates func(*Fit) []Estimate) {
	tests.Estimate = series.Missing(len(tests.Estimate))
	tests.T = series.Missing(len(tests.T))
	tests.P = series.Missing(len(tests.P))
	eachTested(t.fits, func(gene int) {
		fit := t.fits.At(gene)
		for c, estimate := range estimates(&fit) {
			i := tests.index(gene, c)
			tests.Estimate[i] = estimate.Value
			tests.SE[i] = estimate.SE
			tests.DF[i] = estimate.DF
			tests.T[i] = estimate.Value / estimate.SE
			if estimate.DF == math.Trunc(estimate.DF) {
				tests.P[i] = t.curves.on(estimate.DF).student.Tail(tests.T[i])
			} else { // Welch's df are seldom met twice, so a curve would not pay.
				tests.P[i] = dist.Student(tests.T[i], estimate.DF)
			}
		}
	})
}

// useOutcomes takes the p-values and the order from the distribution-free tests.
// It writes to the shared slices of p-values, so PAnova and P change too.
func (t *tester) useOutcomes(tests *Tests, withinMax bool) {
	for _, ordered := range []*Ordered{&tests.Genes, &tests.Contrasts} {
		ordered.Key = series.Missing(len(ordered.Key))
		ordered.Statistic = series.Missing(len(ordered.Statistic))
	}
	if withinMax {
		tests.withinMax = series.Missing(len(tests.P))
	}
	eachTested(t.fits, func(gene int) {
		fit := t.fits.At(gene)
		tests.Genes.set(gene, fit.geneOutcome())
		for c, outcome := range fit.contrastOutcomes() {
			i := tests.index(gene, c)
			tests.Contrasts.set(i, outcome)
			if withinMax {
				tests.withinMax[i] = outcome.PMax
			}
		}
	})
}

func (o *Ordered) set(hypothesis int, outcome Outcome) {
	o.Key[hypothesis] = outcome.Key
	o.Statistic[hypothesis] = outcome.Statistic
	o.P[hypothesis] = outcome.P
}

//nolint:staticcheck // It begins with a name.
var errDunnettThreshold = errors.New("Dunnett's test is against zero, so it cannot test for a least change; " +
	"use Bonferroni's and Holm's")

// checkLFC demands a threshold that the chosen test can use.
func (opt Options) checkLFC() error {
	switch {
	case opt.LFC < 0 || series.Absent(opt.LFC):
		return fmt.Errorf("the least change is %v, but must be a number that is 0 or more", opt.LFC)
	case opt.LFC > 0 && opt.Test.distributionFree():
		return errors.New("a rank or permutation test is against zero, so it cannot test for a least change")
	}
	return nil
}

// useThreshold tests each contrast for a size above τ (McCarthy and Smyth 2009). For an estimate b,
//
//	p = P(T > (|b| − τ)/se) + P(T > (|b| + τ)/se).
func (t *tester) useThreshold(tests *Tests, threshold float64) {
	tests.againstThreshold = true
	tests.P = series.Missing(len(tests.P)) // Contrasts keeps those against zero.
	eachTested(t.fits, func(gene int) {
		shareDF := t.fits.At(gene).Separate == nil
		for c := range tests.weights {
			i := tests.index(gene, c)
			size, standardError, df := math.Abs(tests.Estimate[i]), tests.SE[i], tests.DF[i]
			if size == 0 {
				tests.P[i] = 1
				continue
			}
			bothTails := func(x float64) float64 { return dist.Student(x, df) }
			if shareDF { // The genes share a few df, so a curve pays.
				bothTails = t.curves.on(df).student.Tail
			}
			nearer := bothTails(math.Abs(size-threshold)/standardError) / 2
			if size < threshold {
				nearer = 1 - nearer
			}
			tests.P[i] = min(1, nearer+bothTails((size+threshold)/standardError)/2)
		}
	})
}

// tails give the p-values of t and F on one number of residual degrees of freedom.
// Each is a fitted curve, which is much quicker to evaluate than the distribution itself.
type tails struct {
	df      float64
	student *dist.Curve // P(|T| ≥ t).
	rootF   *dist.Curve // P(√F ≥ x).
}

// curves shares tails among the genes with equal degrees of freedom. It is safe for concurrent use.
type curves struct {
	effects float64  // The degrees of freedom of F's numerator.
	byDF    sync.Map // Of *tails. Every gene reads it, so reading must take no lock.
}

// on returns the tails on df degrees of freedom.
func (c *curves) on(df float64) *tails {
	found, known := c.byDF.Load(df)
	if !known {
		rootF := dist.NewCurve(func(root float64) float64 { return dist.F(root*root, c.effects, df) })
		found, _ = c.byDF.LoadOrStore(df, &tails{df: df, student: dist.StudentCurve(df), rootF: rootF})
	}
	return found.(*tails)
}
