package resample

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// Scaled has what a test of gene sets needs of one contrast. It makes no draws.
type Scaled struct {
	V  [][]float64 // By gene, v = z/√(|z|² + d₀s₀²), or z/s₀ for an infinite d₀. The visitor may change it.
	U  []float64
	DF int // Of the residuals that are orthogonal to u.
}

// EachScaled visits each contrast's v of the tested genes that are wanted. It makes a pass for each.
func EachScaled(ctx context.Context, study Study, wanted func(gene int) bool, visit func(Scaled)) error {
	r, samples := newRun(study, Options{}), study.Model.samples()
	rows := make([][]float64, len(study.Genes))
	kept := slices.DeleteFunc(slices.Clone(r.tested), func(gene int) bool { return !wanted(gene) })
	for i, row := range series.Zeros(len(kept), samples) {
		rows[kept[i]] = row
	}
	for index, weights := range study.Contrasts {
		c := &contrast{run: r, index: index}
		r.complete.direct(&c.direction, weights)
		variances := study.NullVariances(index)
		p := &pass{owner: r, visited: make([]bool, len(study.Genes))}
		err := p.read(func(sources []source) error {
			parts := slices.Collect(slices.Chunk(sources, loadGenes))
			return cmp.Or(ctx.Err(), parallel.Each(len(parts), func(i int) error { return c.scale(rows, parts[i], variances) }))
		})
		if err != nil {
			return err
		}
		scaled := Scaled{V: rows, U: c.direction.vector, DF: r.complete.df()}
		if study.Model.Levels != nil {
			scaled.keepLargerPart(newLevelSplit(&study.Model, weights, scaled.U), kept)
		}
		visit(scaled)
	}
	return nil
}

// scale writes the v of some genes, where rows has room for it.
func (c *contrast) scale(rows [][]float64, sources []source, variances NullVariances) error {
	l := loader{run: c.run}
	for _, row := range sources {
		v := rows[row.gene]
		if v == nil {
			continue
		}
		if err := l.fit(row); err != nil {
			return err
		}
		direction, along := l.ownDirection(c)
		floats.AddScaledTo(v, l.residuals[:len(v)], along, direction[:len(v)])
		floats.Scale(variances.scale(row.gene), v)
	}
	return nil
}

// keepLargerPart leaves only what lies between a random effect's levels, or within them: whichever has more of the
// contrast. A set's score has another correlation than the typical gene, so the two parts differ in variance.
func (s *Scaled) keepLargerPart(split *levelSplit, genes []int) {
	withinDF := len(s.U) - len(split.squares) - len(split.columns) // Of the null model.
	part := split.partWithin
	if split.between > split.within {
		s.DF -= withinDF
		part = func(v []float64) []float64 {
			_, between := split.parts(v)
			return between
		}
	} else {
		s.DF = withinDF - 1
	}
	s.U = part(s.U)
	floats.Scale(1/linear.Length(s.U), s.U)
	parallel.For(len(genes), loadGenes, func(first, end int) {
		for _, gene := range genes[first:end] {
			copy(s.V[gene], part(s.V[gene]))
		}
	})
}
