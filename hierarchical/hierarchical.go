// Package hierarchical has the three-step procedure of Guo, Sarkar and Peddada
// (2010) and Grandhi (2015, Procedure 2.1), for genes with several contrasts each:
//
//  1. Benjamini–Hochberg on one screening p-value a gene selects R of m genes.
//  2. In each of them, the contrasts are tested together at the level Rα/m.
//  3. The sign of a rejected contrast gives its direction.
//
// It controls the mixed directional FDR: the expected share of selected genes
// with any false call or wrong direction. The proof assumes independent genes.
package hierarchical

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// Tests are the input. P, Sign and Dunnett have an entry for each gene and
// contrast, the contrasts of a gene together. NaN is a test that was not made;
// a gene with no screening p-value is not counted.
type Tests struct {
	Contrasts int
	P         []float64 // Two-sided p-values.
	Sign      []float64 // Any statistic whose sign is the direction.
	Dunnett   []float64 // Optional: P adjusted by the joint distribution of the gene's contrasts.
	Screen    []float64 // Optional: one p-value a gene, as from an F test.
}

// Options choose the steps.
type Options struct {
	Alpha  float64 // Zero means 0.05.
	Screen Screen  // Empty means the first of ScreenGiven, ScreenDunnett and ScreenBonferroni that the Tests allow.
	FDR    FDR
	Within Within // Empty means Dunnett if the Tests allow it, and else Holm.
}

// A Result is laid out as its Tests were.
type Result struct {
	M, R  int     // The genes tested, and those that passed the screen.
	Level float64 // Rα/m, the level within each of those.

	Screen, ScreenAdjusted []float64 // For each gene.
	Screened               []bool

	Within    []float64 // For each contrast: its p-value adjusted within the gene.
	Adjusted  []float64 // The smallest α at which it is called.
	Direction []Direction
}

// ThreeStep runs the procedure.
//
// Let q be a gene's adjusted screening p-value, q₍₁₎ ≤ q₍₂₎ ≤ … those of all genes, and p a
// contrast's p-value adjusted within the gene. The contrast is called if α is at least
//
//	max(q, min over r of max(q₍ᵣ₎, p·m/r)),
//
// which is its Adjusted value. That is the same as q ≤ α and p ≤ Rα/m.
func ThreeStep(tests Tests, opt Options) (*Result, error) {
	alpha := cmp.Or(opt.Alpha, 0.05)
	if err := tests.check(alpha); err != nil {
		return nil, err
	}
	screen, err := opt.Screen.pValues(tests)
	if err != nil {
		return nil, err
	}
	adjustWithin, unadjusted, err := opt.Within.procedure(tests)
	if err != nil {
		return nil, err
	}

	// Step 1.
	result := &Result{
		M:         series.Present(screen),
		Screen:    screen,
		Screened:  make([]bool, len(screen)),
		Within:    series.Missing(len(tests.P)),
		Adjusted:  series.Missing(len(tests.P)),
		Direction: make([]Direction, len(tests.P)),
	}
	var m float64
	result.ScreenAdjusted, m, err = opt.FDR.adjust(screen)
	if err != nil {
		return nil, err
	}
	ascending := sorted.Values(result.ScreenAdjusted)
	result.R = sort.Search(result.M, func(r int) bool { return ascending[r] > alpha })
	result.Level = float64(result.R) * alpha / max(m, 1)

	// Steps 2 and 3.
	parallel.For(len(screen), 2048, func(from, to int) {
		for gene := from; gene < to; gene++ {
			q := result.ScreenAdjusted[gene]
			if math.IsNaN(q) {
				continue
			}
			result.Screened[gene] = q <= alpha
			first := gene * tests.Contrasts
			for contrast, p := range adjustWithin(unadjusted[first : first+tests.Contrasts]) {
				i := first + contrast
				result.Within[i] = p
				result.Adjusted[i] = q
				if !(p <= screen[gene]) { // Otherwise it passes step 2 as soon as the gene passes step 1.
					result.Adjusted[i] = max(q, smallestAlpha(p, ascending, m))
				}
				if result.Adjusted[i] <= alpha {
					result.Direction[i] = DirectionOf(tests.Sign[i])
				}
			}
		}
	})
	return result, nil
}

// smallestAlpha returns the least α at which p passes step 2, for the ascending q: the minimum over r
// of max(q₍ᵣ₎, p·m/r), at most 1. The first term rises with r and the second falls,
// so the minimum is where they cross.
func smallestAlpha(p float64, q []float64, m float64) float64 {
	crossing := sort.Search(len(q)-1, func(r int) bool { return q[r]*float64(r+1)/m >= p })

	// Rounding may put the crossing one place off, so its neighbours are tried too.
	least := 1.0
	for r := max(crossing-1, 0); r < min(crossing+2, len(q)); r++ {
		least = min(least, max(q[r], p*(m/float64(r+1))))
	}
	return least
}

func (t Tests) check(alpha float64) error {
	n := len(t.P)
	switch {
	case !(alpha > 0 && alpha < 1):
		return fmt.Errorf("alpha is %v, but must lie between 0 and 1", alpha)
	case t.Contrasts < 1 || n%t.Contrasts != 0:
		return fmt.Errorf("%d p-values do not make genes of %d contrasts", n, t.Contrasts)
	}
	dunnettFits := t.Dunnett == nil || len(t.Dunnett) == n
	screenFits := t.Screen == nil || len(t.Screen) == n/t.Contrasts
	if len(t.Sign) != n || !dunnettFits || !screenFits {
		return errors.New("the signs, Dunnett p-values or screening p-values do not match the p-values in number")
	}
	for _, p := range [][]float64{t.P, t.Dunnett, t.Screen} {
		outside := slices.IndexFunc(p, func(p float64) bool { return p < 0 || p > 1 })
		if outside >= 0 {
			return fmt.Errorf("the p-value %v is outside [0, 1]", p[outside])
		}
	}
	return nil
}
