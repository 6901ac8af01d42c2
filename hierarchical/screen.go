package hierarchical

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/screening"
)

// Screen names the p-value of "no contrast of this gene differs".
type Screen string

// The screening p-values.
const (
	ScreenGiven      Screen = "given"      // Tests.Screen.
	ScreenDunnett    Screen = "dunnett"    // The smallest Dunnett p-value.
	ScreenBonferroni Screen = "bonferroni" // The smallest p-value, times the number of contrasts.
)

// pValues returns each gene's screening p-value, which is NaN if none of its contrasts was tested.
func (s Screen) pValues(tests Tests) ([]float64, error) {
	switch {
	case tests.Screen != nil && (s == "" || s == ScreenGiven):
		return slices.Clone(tests.Screen), nil
	case tests.Dunnett != nil && (s == "" || s == ScreenDunnett):
		return byGene(tests.Dunnett, tests.Contrasts, smallest), nil
	case s == "" || s == ScreenBonferroni:
		return byGene(tests.P, tests.Contrasts, smallestTimesCount), nil
	}
	return nil, fmt.Errorf("the screen %q is unknown, or its p-values were not given", s)
}

// byGene reduces the p-values of each gene's contrasts to one.
func byGene(p []float64, contrasts int, combine func(p []float64) float64) []float64 {
	combined := make([]float64, len(p)/contrasts)
	for gene := range combined {
		combined[gene] = combine(p[gene*contrasts : (gene+1)*contrasts])
	}
	return combined
}

// smallest returns the least p-value that is not missing, or NaN if all are.
func smallest(p []float64) float64 {
	least := math.NaN()
	for _, value := range p {
		if value < least || math.IsNaN(least) {
			least = value
		}
	}
	return least
}

// smallestTimesCount returns Bonferroni's min(1, n·min p), over the n p-values that are not missing.
func smallestTimesCount(p []float64) float64 {
	return min(1, smallest(p)*float64(series.Present(p)))
}

// FDR names the procedure of step 1.
type FDR string

// The procedures for step 1. The empty FDR is BH.
const (
	BH FDR = "bh"
	BY FDR = "by" // For any dependence among genes: m becomes m·Σ1/j in both steps.
)

// adjust returns the adjusted screening p-values, and the m of the level Rα/m.
func (f FDR) adjust(screen []float64) (adjusted []float64, m float64, err error) {
	genes := series.Present(screen)
	switch f {
	case "", BH:
		return screening.BH(screen), float64(genes), nil
	case BY:
		return screening.BY(screen), series.Harmonic(genes) * float64(genes), nil
	}
	return nil, 0, fmt.Errorf("unknown FDR procedure %q", f)
}
