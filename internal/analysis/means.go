package analysis

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// GroupMeans has each gene's plain mean in each group, adjusted for nothing. NaN is missing.
type GroupMeans struct {
	codes []int     // Each sample's group.
	sizes []float64 // Each group's number of samples. Without groups it is empty.
	plain bool      // The effects of a complete gene's fit are differences of these means.
	means []float64 // The groups of a gene together.
}

func newGroupMeans(e *evidence.Evidence) *GroupMeans {
	model := e.Design.Model()
	if model.Groups == nil {
		return new(GroupMeans)
	}
	m := &GroupMeans{codes: model.Groups.Codes, sizes: make([]float64, len(model.Groups.Levels))}
	for _, group := range m.codes {
		m.sizes[group]++
	}
	m.means = series.Missing(e.Fits.Len() * len(m.sizes))
	m.plain = model.Matrix == nil && len(model.Covariates) == 0 && model.Random == nil && model.SampleWeights == nil
	for _, block := range model.Blocks {
		m.plain = m.plain && m.balancedOver(block)
	}
	return m
}

// balancedOver reports whether every level of a block has the groups in the same proportions, as complete pairs do.
// The block then leaves the groups' effects as they would be without it.
func (m *GroupMeans) balancedOver(block stats.Factor) bool {
	counts, totals := map[[2]int]float64{}, make([]float64, len(block.Levels))
	for sample, level := range block.Codes {
		counts[[2]int{level, m.codes[sample]}]++
		totals[level]++
	}
	for level, total := range totals {
		for group, size := range m.sizes {
			if counts[[2]int{level, group}]*float64(len(m.codes)) != total*size {
				return false
			}
		}
	}
	return true
}

// Of returns a gene's means.
func (m *GroupMeans) Of(gene int) []float64 { return m.means[gene*len(m.sizes):][:len(m.sizes)] }

// takeFromFit finds a tested gene's means from its overall mean ȳ and its effects βₖ = meanₖ − mean₀:
//
//	mean₀ = ȳ − Σ nₖβₖ/n.
//
// It reports false where that is not exact, and the values are needed.
func (m *GroupMeans) takeFromFit(gene int, fit *stats.Fit) bool {
	if len(m.sizes) == 0 {
		return true
	}
	if !m.plain || fit.N < len(m.codes) {
		return false
	}
	reference, size := fit.Mean, math.Abs(fit.Mean)
	for k, effect := range fit.Effects {
		reference -= float64(m.sizes[k+1] * effect / float64(fit.N))
		size = max(size, math.Abs(effect))
	}
	means := m.Of(gene)
	means[0] = reference
	for k, effect := range fit.Effects {
		means[k+1] = reference + effect
	}
	for group, mean := range means {
		if math.Abs(mean) < 1e-13*size { // A group of zeros, but for rounding.
			means[group] = 0
		}
	}
	return true
}

// takeFromValues averages the values that a gene has in each group.
func (m *GroupMeans) takeFromValues(gene int, values []float64) {
	means, counts := m.Of(gene), make([]float64, len(m.sizes))
	clear(means)
	for sample, value := range values {
		if !math.IsNaN(value) {
			means[m.codes[sample]] += value
			counts[m.codes[sample]]++
		}
	}
	for group, count := range counts {
		means[group] /= count
	}
}
