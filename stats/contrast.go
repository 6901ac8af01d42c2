package stats

// A Contrast is one comparison. Its estimate is positive when the gene is
// higher in Level than in Base.
type Contrast struct {
	Name        string // LEVEL_vs_BASE; "mean" for one sample; the predictor's name for a slope.
	Level, Base int    // Indices into the levels of the groups. Without groups they are 1 and 0.
}

func (m Model) contrasts() []Contrast {
	switch {
	case m.oneSample():
		return []Contrast{{Name: "mean", Level: 1}}
	case m.Slope != nil:
		return []Contrast{{Name: m.Slope.Name, Level: 1}}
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

// estimate returns the contrast of the effects, which are relative to level 0.
func (c Contrast) estimate(effects []float64) float64 {
	if c.Base == 0 {
		return effects[c.Level-1]
	}
	return effects[c.Level-1] - effects[c.Base-1]
}

// variance returns the contrast's variance, given the effects' covariance as a packed lower triangle.
func (c Contrast) variance(covariance []float64) float64 {
	i, j := c.Level-1, c.Base-1
	if c.Base == 0 {
		return covariance[packed(i, i)]
	}
	return covariance[packed(i, i)] + covariance[packed(j, j)] - 2*covariance[packed(i, j)]
}

// packed is the index of row i, column j ≤ i in a lower triangle stored row by row.
func packed(i, j int) int { return i*(i+1)/2 + j }
