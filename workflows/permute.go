package workflows

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// Resampling chooses a procedure of Westfall and Young.
type Resampling struct {
	Method       string `json:"method,omitempty"` // "maxt" or "minp".
	SingleStep   bool   `json:"single_step,omitempty"`
	K            int    `json:"k,omitempty"` // Zero means 1, the FWER.
	Permutations int    `json:"permutations,omitempty"`
	Seed         uint64 `json:"seed,omitempty"`
}

// PermuteOptions are the options of Permute.
type PermuteOptions struct {
	Input
	Design
	Processing
	Resampling
	Alpha    float64       `json:"alpha,omitempty"`
	Dir      string        `json:"out,omitempty"`
	Format   export.Format `json:"format,omitempty"`
	Progress Progress      `json:"-"`
}

// A PermuteSummary says what Permute did and found. It is the content of run.json.
type PermuteSummary struct {
	Record
	Options      PermuteOptions `json:"options"`      // With the defaults filled in.
	Relabellings int            `json:"relabellings"` // With the observed one.
	Complete     bool           `json:"complete"`     // They are all that there are.
	Selected     int            `json:"selected"`
}

// Permute runs a Westfall–Young procedure, and writes the results to opt.Dir.
func Permute(ctx context.Context, opt PermuteOptions) (*PermuteSummary, error) {
	if err := cmp.Or(checkFormat(opt.Format), outdir.Check(opt.Dir)); err != nil {
		return nil, err
	}
	p, err := countHits(ctx, opt, Shard{})
	if err != nil {
		return nil, err
	}
	return p.conclude(ctx, opt)
}

func (r Resampling) complete() Resampling {
	r.Method, r.K, r.Permutations = cmp.Or(r.Method, catalog.MaxT.Name), cmp.Or(r.K, 1), cmp.Or(r.Permutations, defaultPermutations)
	r.SingleStep = r.SingleStep || r.K > 1
	return r
}

func (r Resampling) statsOptions() stats.PermuteOptions {
	return stats.PermuteOptions{MinP: r.Method == catalog.MinP.Name, SingleStep: r.SingleStep, K: r.K, Permutations: r.Permutations, Seed: r.Seed}
}

// permuted is a study with the hits of all relabellings, or of a shard of them.
type permuted struct {
	fitted
	stats.Hits
}

func countHits(ctx context.Context, opt PermuteOptions, shard Shard) (*permuted, error) {
	if err := cmp.Or(oneOf("method", opt.Method, catalog.MaxT.Name, catalog.MinP.Name), checkRates(cmp.Or(opt.Alpha, defaultAlpha), cmp.Or(opt.K, 1))); err != nil {
		return nil, err
	}
	s, err := openStudy(opt.Input, opt.Design, opt.Processing, Shard{}, true)
	if err != nil {
		return nil, err
	}
	defer s.reader.Close()
	p := new(permuted)
	if p.design, err = s.design(); err != nil {
		return nil, err
	}
	if q := len(p.design.Contrasts()); q > 1 && opt.Contrasts != "" && opt.Contrasts != string(stats.Reference) {
		return nil, refusal.Errorf("permute tests all groups at once by F, so it takes no --contrasts; for one contrast, keep its two groups with --levels")
	}
	m, filtered, err := s.whole(ctx, opt.Progress)
	if err != nil {
		return nil, err
	}
	if p.fits, err = p.design.Fit(m.Values, stats.Options{}); err != nil {
		return nil, refusal.Wrap(err)
	}
	options := opt.complete().statsOptions()
	options.Shard, options.Shards = shard.Index, shard.Count
	options.Progress = func(done, total int) { opt.Progress.report("Permuting", done, total) }
	hits, err := p.design.Permute(ctx, m.Values, p.fits, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), refusal.Wrap(err))
	}
	var sample [][]float64
	for g := 0; g < len(m.Genes); g += 1 + len(m.Genes)*len(s.samples)/20000 {
		sample = append(sample, m.Values.RawRowView(g))
	}
	warnOfScale(sample, opt.Processing, &s.Remarks)
	p.provenance = s.provenance(RunOptions{Input: opt.Input, Design: opt.Design, Processing: opt.Processing})
	m.Values, p.Hits = nil, *hits
	if n := len(filtered.Genes); n > 0 {
		m, p.fits = ingest.Concatenate([]*ingest.Matrix{m, filtered}), append(p.fits, filteredFits(n)...)
		p.Score, p.Raw, p.Adjusted = append(p.Score, series.Missing(n)...), append(p.Raw, make([]int, n)...), append(p.Adjusted, make([]int, n)...)
		order := inputOrder(m.Rows)
		m, p.fits = m.Pick(order), series.Pick(p.fits, order)
		p.Score, p.Raw, p.Adjusted = series.Pick(p.Score, order), series.Pick(p.Raw, order), series.Pick(p.Adjusted, order)
	}
	p.Matrix = *m
	return p, nil
}

// conclude turns the hits of all relabellings into p-values, and writes the results.
func (p *permuted) conclude(ctx context.Context, opt PermuteOptions, otherInputs ...string) (*PermuteSummary, error) {
	s := &PermuteSummary{Options: opt, Relabellings: p.Relabellings, Complete: p.Complete}
	s.Options.Resampling, s.Options.Alpha = opt.complete(), cmp.Or(opt.Alpha, defaultAlpha)
	alpha := s.Options.Alpha
	tests, err := p.design.Test(p.fits, stats.Options{})
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	raw, adjusted := p.PValues(s.Options.statsOptions())
	ids := distinctIDs(p.Genes, p.Rows, &p.Remarks)
	p.warnOfGrain(s.Options, adjusted)
	s.Record = p.record(commandLine("permute", opt))

	// An F test has no direction, so with more than two groups there is one list.
	statistic, directed := tests.F, len(s.Design.Contrasts) == 1
	if directed {
		statistic = tests.T
	}
	selected := slices.DeleteFunc(sorted.Ascending(adjusted), func(g int) bool { return adjusted[g] > alpha })
	direction := func(g int) hierarchical.Direction {
		if !directed || !(adjusted[g] <= alpha) {
			return hierarchical.None
		}
		return hierarchical.DirectionOf(statistic[g])
	}
	called := func(_ int, d hierarchical.Direction) []int {
		return slices.DeleteFunc(slices.Clone(selected), func(g int) bool { return direction(g) != d })
	}
	procedure := map[bool]*catalog.Procedure{false: catalog.MaxT, true: catalog.MinP}[s.Options.statsOptions().MinP]
	list := newList(procedure, fmt.Sprintf("The chance of %s is at most %s.", falseCalls(s.Options.K), percent(alpha)))
	list.Level, list.Genes, list.Counts, s.Selected = alpha, len(selected), []Count{}, len(selected)
	out := &folder{format: opt.Format}
	if directed {
		list.Counts = []Count{{s.Design.Contrasts[0], len(called(0, hierarchical.Up)), len(called(0, hierarchical.Down))}}
		out.addLists(procedure.Name, s.Design.Contrasts, ids, called)
	} else {
		out.addList(procedure.Name, "selected", ids, func() []int { return selected })
	}
	s.Lists = []List{list}
	out.addTable("genes", func() *export.Table {
		return &export.Table{Rows: len(ids), Columns: newLabels(&p.Matrix, p.SymbolColumn, nil, nil).withAll([]export.Column{
			export.Strings("gene", ids), numbers("statistic", statistic), numbers("p_perm", raw), numbers("p_adj", adjusted),
			export.Flag("selected", func(g int) (bool, bool) { return adjusted[g] <= alpha, true }),
			text("direction", func(g int) string { return direction(g).String() }),
			numbers("m2", tests.Genes.M2),
			text("status", func(g int) string { return string(p.fits[g].Status) }),
		})}
	})
	if err := out.write(ctx, opt.Dir, &s.Record, s, otherInputs...); err != nil {
		return nil, err
	}
	return s, nil
}

// warnOfGrain says when the relabellings are too few for any gene to be selected.
func (p *permuted) warnOfGrain(opt PermuteOptions, adjusted []float64) {
	if series.Present(adjusted) == 0 || sorted.Values(adjusted)[0] <= opt.Alpha {
		return
	}
	switch least := p.design.SmallestP(opt.Permutations); {
	case least > opt.Alpha && p.Complete:
		p.warnf("the design is too small for any gene to be selected: its %s allow no p-value below %.3g. The k-FWER lists of gxpipe run suit small studies",
			words.Count(p.Relabellings, "relabelling"), least)
	case least > opt.Alpha:
		p.warnf("with %s no p-value can be below %.3g, so no gene can be selected; raise --permutations", words.Count(opt.Permutations, "permutation"), least)
	case opt.Method == catalog.MinP.Name && least*float64(series.Present(adjusted)) > opt.Alpha*float64(opt.K):
		p.warnf("minP can hardly select a gene with %s for %s, since many relabellings give some gene the smallest p-value there is; use maxt, or far more",
			words.Count(p.Relabellings, "relabelling"), words.Count(series.Present(adjusted), "gene"))
	}
}
