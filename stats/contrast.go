package stats

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Contrast is one comparison. Its estimate is positive when the gene is higher in Level than in Base.
type Contrast struct {
	Name string `json:"name"` // LEVEL_vs_BASE; "mean" for one sample; the predictor's name for a slope.
	// These index the levels of the groups. For one sample or a slope they are 1 and 0.
	// For a contrast of a Matrix that is not the plain difference of two groups, both are −1.
	Level int `json:"level"`
	Base  int `json:"base"`
}

// A Family names the contrasts to test among the groups.
type Family string

// The families of contrasts. The empty Family is Reference.
const (
	Reference  Family = "reference"  // Each group against the first.
	Successive Family = "successive" // Each group against the one before it.
	AllPairs   Family = "all"        // Each group against every earlier one.
)

// compares reports whether the family holds the contrast of level with an earlier base.
func (f Family) compares(level, base int) bool {
	switch f {
	case AllPairs:
		return true
	case Successive:
		return level == base+1
	default:
		return base == 0
	}
}

// size returns the number of the family's contrasts among so many groups.
func (f Family) size(groups int) int {
	if f == AllPairs {
		return groups * (groups - 1) / 2
	}
	return groups - 1
}

// contrasts lists the model's comparisons, in the order of their results.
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
	levels := m.Groups.Levels
	for base := range levels {
		for level := base + 1; level < len(levels); level++ {
			if m.Contrasts.compares(level, base) {
				name := levels[level] + "_vs_" + levels[base]
				contrasts = append(contrasts, Contrast{Name: name, Level: level, Base: base})
			}
		}
	}
	return contrasts
}

// checkFamily demands a known family, of a size within the limit.
func (m Model) checkFamily() error {
	if !slices.Contains([]Family{"", Reference, Successive, AllPairs}, m.Contrasts) {
		return fmt.Errorf("unknown family of contrasts %q", m.Contrasts)
	}
	if m.Groups == nil || m.Matrix != nil {
		return nil
	}
	groups := len(m.Groups.Levels)
	size := m.Contrasts.size(groups)
	if size > maxContrasts {
		return fmt.Errorf("the %d groups of %q make %d contrasts, and the limit is %d",
			groups, m.Groups.Name, size, maxContrasts)
	}
	return nil
}

// checkChosen demands distinct comparisons that link every group with every other.
func (m Model) checkChosen() error {
	if m.Chosen == nil {
		return nil
	}
	if m.Groups == nil || m.Contrasts != "" || len(m.Chosen) > maxContrasts {
		return fmt.Errorf("chosen contrasts need groups and no family, and may be at most %d", maxContrasts)
	}
	type pair struct{ first, second int }
	groups := len(m.Groups.Levels)
	nameOf := map[pair]string{}
	for _, contrast := range m.Chosen {
		compared := pair{min(contrast.Level, contrast.Base), max(contrast.Level, contrast.Base)}
		if compared.first < 0 || compared.second >= groups || compared.first == compared.second {
			return fmt.Errorf("the contrast %q must compare two different groups", contrast.Name)
		}
		other, repeated := nameOf[compared]
		if repeated {
			return fmt.Errorf("the contrasts %q and %q compare the same two groups; keep one", other, contrast.Name)
		}
		nameOf[compared] = contrast.Name
	}
	if !linksAll(m.Chosen, groups) {
		return errors.New("the chosen contrasts must link all the groups")
	}
	return nil
}

// linksAll reports whether a chain of the contrasts leads from every group to every other.
func linksAll(contrasts []Contrast, groups int) bool {
	// Each group starts as an island of its own, and each contrast joins two islands.
	island := series.Indices(groups)
	for _, contrast := range contrasts {
		from, to := island[contrast.Level], island[contrast.Base]
		for group := range island {
			if island[group] == from {
				island[group] = to
			}
		}
	}
	return slices.Min(island) == slices.Max(island)
}

// weights returns +1 on the column of Level, and −1 on that of Base.
// Level l has column l−1. The reference has none, since every effect is relative to it.
func (c Contrast) weights() linear.Contrast {
	var weights linear.Contrast
	if c.Level > 0 {
		weights = append(weights, linear.Term{Effect: c.Level - 1, Weight: 1})
	}
	if c.Base > 0 {
		weights = append(weights, linear.Term{Effect: c.Base - 1, Weight: -1})
	}
	return weights
}
