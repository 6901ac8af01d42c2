package workflows

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A Shard is the Index-th of Count parts of a job, counting from 1. The zero Shard is the whole job.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// file checks a shard and the path for it. The zero Shard becomes 1/1.
func (s Shard) file(path string, options RunOptions) (store.ShardFile, error) {
	s = cmp.Or(s, Shard{1, 1})
	return store.ShardFile{Path: path, Shard: evidence.Shard(s), Options: options}, cmp.Or(
		refusal.If(s.Index < 1 || s.Index > s.Count || s.Count > store.MostShards,
			"--shard is %v, but must be I/N with I from 1 to N, and N at most %s", s, words.Int(store.MostShards)),
		refusal.If(path == "", "say which file to write with --out, such as --out shard1.parquet"),
	)
}

// StatsOptions are the options of Stats. The Analysis is stored, and is Decide's default.
type StatsOptions struct {
	Input
	Design
	Processing
	Analysis
	Shard    Shard  // A part of the genes.
	Out      string // A Parquet file.
	Progress Progress
}

// Stats fits the genes, or a shard of them, and stores all that Decide needs.
func Stats(ctx context.Context, opt StatsOptions) (*Remarks, error) {
	given := RunOptions{
		Input: opt.Input, Design: opt.Design, Processing: opt.Processing, Analysis: opt.Analysis, Progress: opt.Progress,
	}
	file, fileErr := opt.Shard.file(opt.Out, given)
	plan, planErr := newStatsPlan(given)
	if err := cmp.Or(fileErr, planErr); err != nil {
		return nil, err
	}
	if err := plan.resume(); err != nil {
		return nil, err
	}
	if !plan.processing.NeedsAllGenes() {
		plan.files.Reading.Shard, plan.files.Reading.Shards = file.Shard.Index, file.Shard.Count
	}
	opened, err := study.Open(plan.files.WithContext(ctx), plan.request)
	if err != nil {
		return nil, err
	}
	defer opened.Close()

	spare := plan.rules.SpareCalibrationGenes(len(opened.Samples))
	recipe := plan.recipe(opened.Design)
	recipe.Keep = append(recipe.Keep, spare)
	recipe.Shard = file.Shard
	recipe.CheckSize = nil // The tests are made by Decide, which may have more memory.
	gathered, err := evidence.Gather(ctx, opened, recipe)
	if err != nil {
		return nil, err
	}
	if err := file.WriteFits(ctx, gathered, spare.Genes); err != nil {
		return nil, err
	}
	return new(Remarks(present.StoredFits(gathered, recipe, opt.Out))), nil
}

// PermuteShard counts the hits of a shard of the relabellings, and stores them
// in the Parquet file out for Decide. opt.Dir and opt.Format are not used.
func PermuteShard(ctx context.Context, opt PermuteOptions, shard Shard, out string) (*Remarks, error) {
	given := RunOptions{
		Input: opt.Input, Design: opt.Design, Processing: opt.Processing, Analysis: Analysis{Alpha: opt.Alpha},
	}
	file, err := shard.file(out, given)
	if err != nil {
		return nil, err
	}
	permuted, err := countHits(ctx, opt, file.Shard)
	if err != nil {
		return nil, err
	}
	if err := file.WriteHits(ctx, permuted, store.Resampling(opt.Resampling)); err != nil {
		return nil, err
	}
	return new(Remarks(present.StoredHits(permuted.Evidence, file.Shard, out))), nil
}
