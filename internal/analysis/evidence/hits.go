package evidence

import (
	"cmp"
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/stats"
)

// Permuted is a study's evidence with the hits of all relabellings, or of a shard of them.
type Permuted struct {
	Evidence *Evidence
	Hits     stats.Hits
}

// Permute counts how often a relabelling beats each gene of a study.
func Permute(
	ctx context.Context, data *dataset.Dataset, s *study.Study, values *prepare.Values, options stats.PermuteOptions,
) (*Permuted, error) {
	kept, filtered, err := values.All(ctx)
	if err != nil {
		return nil, err
	}
	step := progress.Begin(ctx, "Permuting")
	defer step.End()
	fits, err := values.Design.FitContext(ctx, kept.Values, stats.Options{})
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	options.Progress = step.Count
	hits, err := values.Design.Permute(ctx, kept.Values, fits, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), refusal.Wrap(err))
	}

	leaders := newLeaders([]Quota{FairSample(len(s.Samples))})
	leaders.watch(kept.Rows, fits, kept.Values, false)
	kept.Values = nil
	e := Describe(data, s, values)
	e.Genes, e.Fits, e.Values = kept, NewFits(fits), leaders.finish()
	permuted := &Permuted{Evidence: e, Hits: *hits}
	permuted.addFiltered(filtered)
	e.Index()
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
