package stats

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Contrast is one comparison. Its estimate is positive when the gene is higher in Level than in Base.
type Contrast struct {
	Name string `json:"name"` // LEVEL_vs_BASE; "mean" for one sample; the predictor's name for a slope.
	// These index the levels of the groups. Without groups they are 1 and 0.
	Level int `json:"level"`
	Base  int `json:"base"`
}

func (m Model) contrasts() []Contrast {
	switch {
	case m.oneSample():
		return []Contrast{{Name: "mean", Level: 1}}
	case m.Slope != nil:
		return []Contrast{{Name: m.Slope.Name, Level: 1}}
	case m.Chosen != nil:
		return m.Chosen
	}
	var contrasts []Contrast
	names := m.Groups.Levels
	for base := range names {
		for level := base + 1; level < len(names); level++ {
			if m.Contrasts == AllPairs || m.Contrasts == Successive && level == base+1 || m.Contrasts != Successive && base == 0 {
				contrasts = append(contrasts, Contrast{names[level] + "_vs_" + names[base], level, base})
			}
		}
	}
	return contrasts
}

// checkChosen demands distinct comparisons that link every group with every other.
func (m Model) checkChosen() error {
	if m.Chosen == nil {
		return nil
	}
	if m.Groups == nil || m.Contrasts != "" || len(m.Chosen) > maxContrasts {
		return fmt.Errorf("chosen contrasts need groups and no family, and may be at most %d", maxContrasts)
	}
	part, seen := series.Indices(len(m.Groups.Levels)), map[[2]int]string{}
	for _, c := range m.Chosen {
		pair := [2]int{min(c.Level, c.Base), max(c.Level, c.Base)}
		if pair[0] < 0 || pair[1] >= len(part) || c.Level == c.Base {
			return fmt.Errorf("the contrast %q must compare two different groups", c.Name)
		}
		if other, repeated := seen[pair]; repeated {
			return fmt.Errorf("the contrasts %q and %q compare the same two groups; keep one", other, c.Name)
		}
		seen[pair] = c.Name
		from, to := part[c.Level], part[c.Base]
		for level := range part {
			if part[level] == from {
				part[level] = to
			}
		}
	}
	if slices.Min(part) != slices.Max(part) {
		return errors.New("the chosen contrasts must link all the groups")
	}
	return nil
}

// weight returns the contrast's weight on a level.
func (c Contrast) weight(level int) float64 {
	switch level {
	case c.Level:
		return 1
	case c.Base:
		return -1
	}
	return 0
}

// estimate returns the contrast of the effects, which are relative to level 0.
func (c Contrast) estimate(effects []float64) (estimate float64) {
	if c.Level > 0 {
		estimate = effects[c.Level-1]
	}
	if c.Base > 0 {
		estimate -= effects[c.Base-1]
	}
	return estimate
}

// variance returns the contrast's variance, given the effects' covariance as a packed lower triangle.
func (c Contrast) variance(covariance []float64) float64 {
	i, j := max(c.Level, c.Base)-1, min(c.Level, c.Base)-1
	if j < 0 {
		return covariance[packed(i, i)]
	}
	return covariance[packed(i, i)] + covariance[packed(j, j)] - 2*covariance[packed(i, j)]
}

// packed is the index of row i, column j ≤ i in a lower triangle stored row by row.
func packed(i, j int) int { return i*(i+1)/2 + j }
