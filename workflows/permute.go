package workflows

import (
	"cmp"
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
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
	if err := (Output{Dir: opt.Dir, Format: opt.Format}).check(); err != nil {
		return nil, err
	}
	permuted, err := countHits(ctx, opt, evidence.Shard{})
	if err != nil {
		return nil, err
	}
	return concludePermutation(ctx, permuted, opt)
}

func (opt PermuteOptions) withDefaults() PermuteOptions {
	opt.Alpha = cmp.Or(opt.Alpha, choices.DefaultAlpha)
	opt.Resampling = opt.Resampling.withDefaults()
	return opt
}

func (r Resampling) withDefaults() Resampling {
	r.Method = cmp.Or(r.Method, choices.MaxT)
	r.K = cmp.Or(r.K, 1)
	r.Permutations = cmp.Or(r.Permutations, defaultPermutations)
	r.SingleStep = r.SingleStep || r.K > 1
	return r
}

func (r Resampling) statsOptions() stats.PermuteOptions {
	return stats.PermuteOptions{
		MinP: r.Method == choices.MinP, SingleStep: r.SingleStep, K: r.K, Permutations: r.Permutations, Seed: r.Seed,
	}
}

func countHits(ctx context.Context, opt PermuteOptions, shard evidence.Shard) (*evidence.Permuted, error) {
	opt = opt.withDefaults()
	plan, err := newStudyPlan(opt.Input, opt.Design, opt.Processing)
	if err := cmp.Or(choices.PermuteMethod.Check(opt.Method), choices.CheckRates(opt.Alpha, opt.K), err); err != nil {
		return nil, err
	}
	if opt.whitens() {
		return nil, refusal.Errorf("permute swaps samples as independent and alike, so it takes no --random or " +
			"--sample-weights; for pairs use --pair, or else see the kfwer-resampled list of gxpipe run")
	}
	if shard.Count == 0 {
		plan.limitGenes(opt.Format)
	}
	opened, err := plan.open(ctx)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	if len(opened.Design.Contrasts()) > 1 && opened.Model.Contrasts != stats.Reference {
		return nil, refusal.Errorf("permute tests all groups at once by F, so it takes no --contrasts, --across " +
			"or list of --contrast; for one contrast, keep its two groups with --levels, or use gxpipe run")
	}

	recipe := evidence.Recipe{
		Processing: plan.processing,
		Keep:       quality.Quotas(opened.Design),
		Shard:      shard,
		Progress:   evidence.Progress(opt.Progress),
	}
	permuted, err := evidence.Permute(ctx, opened, recipe, opt.statsOptions())
	if err != nil {
		return nil, err
	}
	// A shard keeps no values, so they are judged here, and the warning travels with it.
	findings := quality.CheckValues(permuted.Evidence, plan.processing)
	findings.Assumptions = quality.CheckPermutation(permuted.Evidence, plan.processing, opt.Method, opt.Alpha, opt.K)
	permuted.Evidence.Remarks.Add(present.PermutationRemarks(findings))
	return permuted, nil
}

// concludePermutation selects from the hits of all relabellings, and writes the results.
func concludePermutation(
	ctx context.Context, permuted *evidence.Permuted, given PermuteOptions, shards ...string,
) (*PermuteSummary, error) {
	opt, gathered := given.withDefaults(), permuted.Evidence
	result, err := selection.SelectPermuted(permuted, opt.Alpha, opt.statsOptions())
	if err != nil {
		return nil, err
	}
	found := &present.Permutation{Labels: study.NewLabels(gathered.Genes, gathered.SymbolColumn, nil), Result: result}
	design := present.DescribeDesign(gathered)

	list := newList(result.Procedure, result.Guarantee, opt.Alpha, len(result.Selected))
	if result.Directed {
		up, down := result.Called(hierarchical.Up), result.Called(hierarchical.Down)
		list.Counts = []Count{{design.Contrasts[0], len(up), len(down)}}
	}
	summary := &PermuteSummary{
		Record:       newRecord(commandLine("permute", given), gathered, design, found.Remarks(), []List{list}),
		Options:      opt,
		Relabellings: permuted.Hits.Relabellings,
		Complete:     permuted.Hits.Complete,
		Selected:     len(result.Selected),
	}
	inputs := slices.Concat(study.Paths(summary.Inputs), shards)
	err = store.Write(ctx, opt.Dir, summary.result(found.Files(design, opt.Format), inputs, summary))
	if err != nil {
		return nil, err
	}
	summary.warnOfLeftovers(opt.Dir)
	return summary, nil
}
