package hierarchical

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Screen names the p-value of "no contrast of this gene differs".
type Screen string

// The screening p-values.
const (
	ScreenGiven      Screen = "given"      // Tests.Screen.
	ScreenDunnett    Screen = "dunnett"    // The smallest Dunnett p-value.
	ScreenBonferroni Screen = "bonferroni" // The smallest p-value, times the number of contrasts.
)

func (s Screen) apply(t Tests) ([]float64, error) {
	source := t.P
	switch {
	case t.Screen != nil && (s == "" || s == ScreenGiven):
		return slices.Clone(t.Screen), nil
	case t.Dunnett != nil && (s == "" || s == ScreenDunnett):
		source, s = t.Dunnett, ScreenDunnett
	case s != "" && s != ScreenBonferroni:
		return nil, fmt.Errorf("the screen %q is unknown, or its p-values were not given", s)
	}
	screen := series.Missing(len(source) / t.Contrasts)
	for g := range screen {
		gene := source[g*t.Contrasts : (g+1)*t.Contrasts]
		for _, p := range gene {
			if p < screen[g] || math.IsNaN(screen[g]) {
				screen[g] = p
			}
		}
		if s != ScreenDunnett {
			screen[g] = min(1, screen[g]*float64(series.Present(gene)))
		}
	}
	return screen, nil
}
