package workflows

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A Shard is the Index-th of Count parts of a job, counting from 1. The zero Shard is the whole job.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// file checks a shard and the path for it. The zero Shard becomes 1/1.
func (s Shard) file(path string, options *spec.Spec) (store.ShardFile, error) {
	s = cmp.Or(s, Shard{1, 1})
	return store.ShardFile{Path: path, Shard: dataset.Shard(s), Spec: options}, cmp.Or(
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
	ctx, s := opt.Progress.in(ctx), spec.From(opt)
	file, err := opt.Shard.file(opt.Out, s)
	if err != nil {
		return nil, err
	}
	data, err := open(ctx, s, dataset.Limits{Shard: file.Shard})
	if err != nil {
		return nil, err
	}
	defer data.Close()
	gathered, calibrationGenes, err := analysis.Fit(ctx, data, s)
	if err != nil {
		return nil, present.Explained(err)
	}
	file.Remarks = present.Gathering(gathered, s)
	if err := file.WriteFits(ctx, gathered, calibrationGenes); err != nil {
		return nil, err
	}
	return new(Remarks(remarks.Join(file.Remarks, present.StoredFits(data, s, gathered.Fits.Len(), opt.Out)))), nil
}

// PermuteShard counts the hits of a shard of the relabellings, and stores them
// in the Parquet file out for Decide. opt.Dir and opt.Format are not used.
func PermuteShard(ctx context.Context, opt PermuteOptions, shard Shard, out string) (*Remarks, error) {
	ctx, s := opt.Progress.in(ctx), spec.From(opt).ForPermute().Without("out", "format")
	file, err := shard.file(out, s)
	if err != nil {
		return nil, err
	}
	data, err := open(ctx, s, dataset.Limits{})
	if err != nil {
		return nil, err
	}
	defer data.Close()
	permuted, findings, err := analysis.Permute(ctx, data, s, file.Shard)
	if err != nil {
		return nil, present.Explained(err)
	}
	file.Remarks = present.Counting(permuted.Evidence, findings, s) // A shard keeps no values to check later.
	if err := file.WriteHits(ctx, permuted); err != nil {
		return nil, err
	}
	return new(Remarks(remarks.Join(file.Remarks, present.StoredHits(file.Shard, out)))), nil
}
