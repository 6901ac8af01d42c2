package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/stats"
)

// Shown is what the tables and the report show of the genes, beyond their tests.
type Shown struct {
	Ranked       [][]int   // For each contrast, the tested genes by increasing p.
	BH           []float64 // By test: p adjusted by BH within its contrast.
	Means        *GroupMeans
	WithoutMeans int // The number of tested genes whose group means could not be had.

	Leading []int           // The first genes of the first contrasts, if their values could be read.
	Values  evidence.Values // Of the leading genes that the evidence lacks.
}

// show goes over the matrix again only if the evidence lacks some of what it needs.
func show(ctx context.Context, results *selection.Results) (Shown, error) {
	e := results.Evidence
	shown := Shown{Means: newGroupMeans(e), Values: evidence.Values{}}
	shown.Ranked, shown.BH = rankGenes(results)
	needsMeans, lacksValues := make([]bool, e.Fits.Len()), make([]bool, e.Fits.Len())
	parallel.For(e.Fits.Len(), 4096, func(first, end int) {
		for gene := first; gene < end; gene++ {
			fit := e.Fits.At(gene)
			needsMeans[gene] = fit.Status == stats.Tested && !shown.Means.takeFromFit(gene, &fit)
		}
	})
	if e.Pass == nil {
		shown.WithoutMeans = series.Count(needsMeans, true)
		return shown, nil
	}
	if results.Spec.ShowsGenes() {
		shown.Leading = leadingGenes(shown.Ranked)
	}
	for _, gene := range shown.Leading {
		lacksValues[gene] = e.Values[gene] == nil
	}
	if !slices.Contains(needsMeans, true) && !slices.Contains(lacksValues, true) {
		return shown, nil
	}
	return shown, e.Pass(ctx, func(genes []int, block *mat.Dense) error {
		for row, gene := range genes {
			if needsMeans[gene] {
				shown.Means.takeFromValues(gene, block.RawRowView(row))
			}
			if lacksValues[gene] {
				shown.Values[gene] = slices.Clone(block.RawRowView(row))
			}
		}
		return nil
	})
}

// leadingGenes returns the first genes of the contrasts that the report draws. All the firsts come before the seconds.
func leadingGenes(ranked [][]int) (genes []int) {
	const ofEach, mostContrasts = 50, 21
	for rank := range ofEach {
		for _, ranking := range ranked[:min(len(ranked), mostContrasts)] {
			if rank < len(ranking) && !slices.Contains(genes, ranking[rank]) {
				genes = append(genes, ranking[rank])
			}
		}
	}
	return genes
}

// rankGenes returns each contrast's tested genes by increasing p. Of equal p-values, the larger |t| comes first.
// bh has, by test, the p-values adjusted by BH within each contrast.
func rankGenes(results *selection.Results) (ranked [][]int, bh []float64) {
	ranked, bh = make([][]int, len(results.Contrasts)), series.Missing(len(results.Tests.P))
	parallel.For(len(ranked), 1, func(contrast, _ int) {
		p := results.OfContrast(results.Tests.P, contrast)
		size := func(gene int) float64 { return math.Abs(results.Tests.T[results.Test(gene, contrast)]) }
		genes := sorted.Ascending(p)
		first := 0
		for last, gene := range genes {
			if last+1 < len(genes) && p[genes[last+1]] == p[gene] {
				continue
			}
			if last > first {
				slices.SortStableFunc(genes[first:last+1], func(a, b int) int { return cmp.Compare(size(b), size(a)) })
			}
			first = last + 1
		}
		ranked[contrast] = genes
		for rank, adjusted := range screening.BH(series.Pick(p, genes)) {
			bh[results.Test(genes[rank], contrast)] = adjusted
		}
	})
	return ranked, bh
}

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
