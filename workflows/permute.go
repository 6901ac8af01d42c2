package workflows

import (
	"context"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store"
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
	ctx, s := opt.Progress.in(ctx), spec.From(opt).ForPermute()
	data, err := openForResults(ctx, s)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	permuted, findings, err := analysis.Permute(ctx, data, s, dataset.Shard{})
	if err != nil {
		return nil, present.Explained(err)
	}
	return concludePermutation(ctx, permuted, s, findings)
}

// concludePermutation selects from the hits of all relabellings, and writes the results.
func concludePermutation(
	ctx context.Context, permuted *evidence.Permuted, s *spec.Spec, findings *quality.Findings, shards ...string,
) (*PermuteSummary, error) {
	result, err := selection.SelectPermuted(permuted, s)
	if err != nil {
		return nil, err
	}
	e := permuted.Evidence
	found := &present.Permutation{Labels: labels.New(e.Genes, e.SymbolColumn, nil), Result: result, Findings: findings}
	list := newList(result.Procedure, found.Promise(), s.Alpha, len(result.Selected))
	if result.Directed {
		up, down := result.Called(hierarchical.Up), result.Called(hierarchical.Down)
		list.Counts = []Count{{present.ContrastNames(e)[0], len(up), len(down)}}
	}
	summary := &PermuteSummary{
		Record:       newRecord(s, e, found.Remarks(), []List{list}),
		Relabellings: permuted.Hits.Relabellings,
		Complete:     permuted.Hits.Complete,
		Selected:     len(result.Selected),
	}
	s.CopyAll(&summary.Options)
	if err := store.Write(ctx, s.Out, summary.folder(found.Files(), shards, summary)); err != nil {
		return nil, err
	}
	summary.warnOfLeftovers(s.Out)
	return summary, nil
}
