package evidence

import (
	"cmp"
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// Permuted is a study's evidence with the hits of all relabellings, or of a shard of them.
type Permuted struct {
	Evidence *Evidence
	Hits     stats.Hits
}

// Permute reads the whole study, and counts how often a relabelling beats each gene. Of the recipe it uses the
// processing, the quotas and the progress; its shard is one of the relabellings, not of the genes.
func Permute(ctx context.Context, s *study.Study, recipe Recipe, options stats.PermuteOptions) (*Permuted, error) {
	source := newSource(s, recipe.Processing)
	whole, err := source.whole(ctx, recipe.Progress)
	if err != nil {
		return nil, err
	}
	values := whole.Kept.Values
	step := progress.Begin(ctx, "Permuting")
	defer step.End()
	fits, err := s.Design.FitContext(ctx, values, stats.Options{})
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	options.Shard, options.Shards = recipe.Shard.Index, recipe.Shard.Count
	options.Progress = recipe.Progress.Of(step)
	hits, err := s.Design.Permute(ctx, values, fits, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), refusal.Wrap(err))
	}

	keeper := newKeeper(recipe.Keep)
	keeper.watch(whole.Kept.Rows, fits, values, false)
	whole.Kept.Values = nil
	permuted := &Permuted{Evidence: source.evidence(whole.Kept, NewFits(fits)), Hits: *hits}
	permuted.Evidence.Values = keeper.finish()
	permuted.addFiltered(whole.Filtered)
	return permuted, nil
}

// addFiltered puts the genes that the expression filter dropped back in their places, with no hits.
func (p *Permuted) addFiltered(filtered *ingest.Matrix) {
	n := len(filtered.Genes)
	if n == 0 {
		return
	}
	e, hits := p.Evidence, &p.Hits
	e.Genes = ingest.Concatenate([]*ingest.Matrix{e.Genes, filtered})
	e.Fits = joinFits(e.Fits, NewFits(filteredFits(n)))
	hits.Score = append(hits.Score, series.Missing(n)...)
	hits.Raw = append(hits.Raw, make([]int, n)...)
	hits.Adjusted = append(hits.Adjusted, make([]int, n)...)
	if order := e.sortByRow(); order != nil {
		hits.Score = series.Pick(hits.Score, order)
		hits.Raw = series.Pick(hits.Raw, order)
		hits.Adjusted = series.Pick(hits.Adjusted, order)
	}
}

// Add adds the hits of another shard of the relabellings. It reports false if that has other genes.
func (p *Permuted) Add(other *Permuted) bool {
	if !slices.Equal(p.Evidence.Genes.Genes, other.Evidence.Genes.Genes) {
		return false
	}
	p.Evidence.Remarks.Add(other.Evidence.Remarks)
	for gene := range p.Hits.Raw {
		p.Hits.Raw[gene] += other.Hits.Raw[gene]
		p.Hits.Adjusted[gene] += other.Hits.Adjusted[gene]
	}
	return true
}
