package hierarchical_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/approx"
)

var missing = math.NaN()

// fourGenes have three contrasts each, one of which was not tested. The last two fields are made up.
var fourGenes = hierarchical.Tests{
	Contrasts: 3,
	P:         []float64{0.001, 0.02, 0.03, 0.4, 0.012, 0.011, 0.6, 0.3, 0.9, 0.04, missing, 0.0002},
	Sign:      []float64{1, -1, 1, 1, -1, 1, 1, -1, 1, 1, missing, -1},
	Dunnett:   []float64{0.002, 0.05, 0.07, 0.7, 0.03, 0.02, 0.9, 0.6, 1, 0.06, missing, 0.0003},
	Screen:    []float64{0.004, 0.01, 0.5, 0.03},
}

func mustThreeStep(t *testing.T, tests hierarchical.Tests, opt hierarchical.Options) *hierarchical.Result {
	t.Helper()
	result, err := hierarchical.ThreeStep(tests, opt)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// The values of Bonferroni, Holm and Hochberg are those of R's p.adjust on each gene.
func TestWithinGeneProcedures(t *testing.T) {
	t.Parallel()
	for within, want := range map[hierarchical.Within][]float64{
		hierarchical.Bonferroni:     {0.003, 0.06, 0.09, 1, 0.036, 0.033, 1, 0.9, 1, 0.08, missing, 0.0004},
		hierarchical.Holm:           {0.003, 0.04, 0.04, 0.4, 0.033, 0.033, 1, 0.9, 1, 0.04, missing, 0.0004},
		hierarchical.Hochberg:       {0.003, 0.03, 0.03, 0.4, 0.024, 0.024, 0.9, 0.9, 0.9, 0.04, missing, 0.0004},
		hierarchical.FixedSequence:  {0.001, 0.02, 0.03, 0.4, 0.4, 0.4, 0.6, 0.6, 0.9, 0.04, missing, 0.04},
		hierarchical.DunnettDoubled: {0.004, 0.1, 0.14, 1, 0.06, 0.04, 1, 1, 1, 0.12, missing, 0.0006},
		hierarchical.Dunnett:        fourGenes.Dunnett,
		"":                          fourGenes.Dunnett,
	} {
		got := mustThreeStep(t, fourGenes, hierarchical.Options{Within: within}).Within
		if !approx.Slices(got, want, 1e-12) {
			t.Errorf("%q gives %v, want %v", within, got, want)
		}
	}
}

func TestScreens(t *testing.T) {
	t.Parallel()
	for screen, want := range map[hierarchical.Screen][]float64{
		hierarchical.ScreenBonferroni: {0.003, 0.033, 0.9, 0.0004},
		hierarchical.ScreenDunnett:    {0.002, 0.02, 0.6, 0.0003},
		hierarchical.ScreenGiven:      fourGenes.Screen,
		"":                            fourGenes.Screen,
	} {
		got := mustThreeStep(t, fourGenes, hierarchical.Options{Screen: screen}).Screen
		if !approx.Slices(got, want, 1e-12) {
			t.Errorf("%q gives %v, want %v", screen, got, want)
		}
	}
}

// The adjusted screening p-values are those of R's p.adjust. A fifth gene with no test must not count.
func TestStepOneSetsTheLevelOfStepTwo(t *testing.T) {
	t.Parallel()
	const down, none, up = hierarchical.Down, hierarchical.None, hierarchical.Up
	untested := []float64{missing, missing, missing}
	tests := hierarchical.Tests{
		Contrasts: 3, P: slices.Concat(fourGenes.P, untested), Sign: slices.Concat(fourGenes.Sign, untested),
	}
	for fdr, want := range map[hierarchical.FDR]hierarchical.Result{
		hierarchical.BH: {
			R: 3, Level: 3 * 0.05 / 4, ScreenAdjusted: []float64{0.006, 0.044, 0.9, 0.0016, missing},
			Direction: []hierarchical.Direction{up, none, none, none, down, up, 11: down, 14: none},
		},
		hierarchical.BY: {
			R: 2, Level: 2 * 0.05 / (4 * 25.0 / 12), ScreenAdjusted: []float64{0.0125, 0.275 / 3, 1, 0.01 / 3, missing},
			Direction: []hierarchical.Direction{up, 11: down, 14: none},
		},
	} {
		got := mustThreeStep(t, tests, hierarchical.Options{FDR: fdr})
		if got.M != 4 || got.R != want.R || !approx.Relative(got.Level, want.Level, 1e-12) {
			t.Errorf("%s: %d of %d genes at %v, want %d of 4 at %v", fdr, got.R, got.M, got.Level, want.R, want.Level)
		}
		if !approx.Slices(got.ScreenAdjusted, want.ScreenAdjusted, 1e-12) {
			t.Errorf("%s: the adjusted screen is %v, want %v", fdr, got.ScreenAdjusted, want.ScreenAdjusted)
		}
		if !slices.Equal(got.Direction, want.Direction) {
			t.Errorf("%s: the calls are %v, want %v", fdr, got.Direction, want.Direction)
		}
	}
}

func TestAPValueEqualToItsLevelPasses(t *testing.T) {
	t.Parallel()
	tests := hierarchical.Tests{Contrasts: 1, P: []float64{0.125, 0.75}, Sign: []float64{-1, 1}}
	got := mustThreeStep(t, tests, hierarchical.Options{Alpha: 0.25})
	if got.R != 1 || !got.Screened[0] || got.Direction[0] != hierarchical.Down {
		t.Errorf("got %+v", got)
	}
}
