package stats

import (
	"errors"
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

//nolint:staticcheck // It begins with a name.
var errDunnettThreshold = errors.New("Dunnett's test is against zero, so it cannot test for a least change; " +
	"use Bonferroni's and Holm's")

// checkLFC demands a threshold that the chosen test can use.
func (opt Options) checkLFC() error {
	switch {
	case opt.LFC < 0 || absent(opt.LFC):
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
	t.eachTestedWithCurves(func(gene int, curves *curveView) {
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
				bothTails = curves.on(df).student.Tail
			}
			nearer := bothTails(math.Abs(size-threshold)/standardError) / 2
			if size < threshold {
				nearer = 1 - nearer
			}
			tests.P[i] = min(1, nearer+bothTails((size+threshold)/standardError)/2)
		}
	})
}
