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
	"github.com/gxpipe/gxpipe/screening"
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

// FDR names the procedure of step 1.
type FDR string

// The procedures for step 1. The empty FDR is BH.
const (
	BH FDR = "bh"
	BY FDR = "by" // For any dependence among genes: m becomes m·Σ1/j in both steps.
)

// Options choose the steps.
type Options struct {
	Alpha  float64 // Zero means 0.05.
	Screen Screen  // Empty means the first of ScreenGiven, ScreenDunnett and ScreenBonferroni that the Tests allow.
	FDR    FDR
	Within Within // Empty means Dunnett if the Tests allow it, and else Holm.
}

// A Direction is the call on one contrast.
type Direction int8

// The directions.
const (
	Down Direction = -1
	None Direction = 0
	Up   Direction = 1
)

// DirectionOf returns the direction of a statistic: None for 0 and NaN.
func DirectionOf(sign float64) Direction {
	switch {
	case sign > 0:
		return Up
	case sign < 0:
		return Down
	}
	return None
}

// String returns "down", "none" or "up".
func (d Direction) String() string { return [...]string{"down", "none", "up"}[cmp.Compare(d, 0)+1] }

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
func ThreeStep(tests Tests, opt Options) (*Result, error) {
	alpha := cmp.Or(opt.Alpha, 0.05)
	if err := tests.check(alpha); err != nil {
		return nil, err
	}
	screen, err := opt.Screen.apply(tests)
	if err != nil {
		return nil, err
	}
	within, err := opt.Within.procedure(tests)
	if err != nil {
		return nil, err
	}
	res := &Result{
		M: series.Present(screen), Screen: screen, Screened: make([]bool, len(screen)),
		Within: series.Missing(len(tests.P)), Adjusted: series.Missing(len(tests.P)), Direction: make([]Direction, len(tests.P)),
	}
	m := float64(res.M)
	switch opt.FDR {
	case "", BH:
		res.ScreenAdjusted = screening.BH(screen)
	case BY:
		res.ScreenAdjusted, m = screening.BY(screen), series.Harmonic(res.M)*m
	default:
		return nil, fmt.Errorf("unknown FDR procedure %q", opt.FDR)
	}
	ascending := sorted.Values(res.ScreenAdjusted)
	res.R = sort.Search(res.M, func(r int) bool { return ascending[r] > alpha })
	res.Level = float64(res.R) * alpha / max(m, 1)

	levels := newLevels(ascending, m)
	parallel.For(len(screen), 2048, func(lo, hi int) {
		for g := lo; g < hi; g++ {
			q := res.ScreenAdjusted[g]
			if math.IsNaN(q) {
				continue
			}
			res.Screened[g] = q <= alpha
			first := g * tests.Contrasts
			for k, p := range within(first, first+tests.Contrasts) {
				i := first + k
				res.Within[i], res.Adjusted[i] = p, max(q, levels.smallestAlpha(p))
				if res.Adjusted[i] <= alpha {
					res.Direction[i] = DirectionOf(tests.Sign[i])
				}
			}
		}
	})
	return res, nil
}

func (t Tests) check(alpha float64) error {
	switch n := len(t.P); {
	case !(alpha > 0 && alpha < 1):
		return fmt.Errorf("alpha is %v, but must lie between 0 and 1", alpha)
	case t.Contrasts < 1 || n%t.Contrasts != 0:
		return fmt.Errorf("%d p-values do not make genes of %d contrasts", n, t.Contrasts)
	case len(t.Sign) != n || t.Dunnett != nil && len(t.Dunnett) != n || t.Screen != nil && len(t.Screen) != n/t.Contrasts:
		return errors.New("the signs, Dunnett p-values or screening p-values do not match the p-values in number")
	}
	for _, p := range [][]float64{t.P, t.Dunnett, t.Screen} {
		if i := slices.IndexFunc(p, func(p float64) bool { return p < 0 || p > 1 }); i >= 0 {
			return fmt.Errorf("the p-value %v is outside [0, 1]", p[i])
		}
	}
	return nil
}
