package workflows

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/stats"
)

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

const noShardFile = "say which file to write with --out, such as --out shard1.parquet"

// Stats fits the genes, or a shard of them, and stores all that Decide needs.
func Stats(ctx context.Context, opt StatsOptions) (*Remarks, error) {
	shard, shardErr := opt.Shard.complete()
	analysis, err := opt.complete(opt.Design, opt.Processing)
	if err := cmp.Or(shardErr, err, refuseIf(opt.Out == "", noShardFile)); err != nil {
		return nil, err
	}
	h := shardHeader{Stage: statsStage, Shard: shard}
	run := RunOptions{Input: opt.Input, Design: opt.Design, Processing: opt.Processing, Analysis: opt.Analysis, Progress: opt.Progress}
	f, err := fit(ctx, run, shard, func(d *stats.Design) []quota {
		// Room for the calibration at other values of α and k.
		h.CalibrationGenes = max(analysis.calibrationGenes().genes, min(5000, 5_000_000/d.Model().Samples))
		return append(analysis.quotas(d, true), quota{byRSS, h.CalibrationGenes})
	})
	if err != nil {
		return nil, err
	}
	if err := f.writeShard(ctx, opt.Out, h, func(g int, row *fitfile.Row) { row.Values = f.values[g] }); err != nil {
		return nil, err
	}
	if shard.Count > 1 && needsAllGenes(opt.Input, opt.Processing) {
		f.notef("each shard reads and holds all genes, to keep --counts, --normalize and --merge-duplicates exact; to spare them that, run gxpipe normalize first")
	}
	f.notef("wrote the fits of %s to %s (shard %v); gxpipe decide takes them from there", words.Count(len(f.fits), "gene"), opt.Out, shard)
	return &f.Remarks, nil
}

// PermuteShard counts the hits of a shard of the relabellings, and stores them
// in the Parquet file out for Decide. opt.Dir and opt.Format are not used.
func PermuteShard(ctx context.Context, opt PermuteOptions, shard Shard, out string) (*Remarks, error) {
	shard, err := shard.complete()
	if err := cmp.Or(err, refuseIf(out == "", noShardFile)); err != nil {
		return nil, err
	}
	p, err := countHits(ctx, opt, shard)
	if err != nil {
		return nil, err
	}
	p.Options.Alpha = opt.Alpha
	h := shardHeader{Stage: permuteStage, Shard: shard, Resampling: opt.Resampling, Relabellings: p.Relabellings, Complete: p.Complete}
	if err := p.writeShard(ctx, out, h, func(g int, row *fitfile.Row) {
		row.Score, row.RawHits, row.AdjustedHits = p.Score[g], int64(p.Raw[g]), int64(p.Adjusted[g])
	}); err != nil {
		return nil, err
	}
	p.notef("wrote the counts of shard %v to %s; gxpipe decide merges the shards", shard, out)
	return &p.Remarks, nil
}

// DecideOptions are the options of Decide. Fields of the Analysis that are set replace the stored ones.
type DecideOptions struct {
	Files []string
	Analysis
	Output
}

// A Decision has the summary of whichever stage wrote the files.
type Decision struct {
	Run     *Summary
	Permute *PermuteSummary
}

// Decide takes all the shards of Stats and writes what Run writes, or all those of PermuteShard and writes what Permute writes.
func Decide(ctx context.Context, opt DecideOptions) (*Decision, error) {
	extras, err := opt.prepare()
	if err != nil {
		return nil, err
	}
	headers, err := readHeaders(opt.Files)
	if err != nil {
		return nil, err
	}
	f, err := newFitted(headers)
	if err != nil {
		return nil, err
	}
	if headers[0].Stage == permuteStage {
		summary, err := mergePermutations(ctx, f, headers, opt)
		return &Decision{Permute: summary}, err
	}
	run := f.Options
	run.Analysis, run.Output = overridden(run.Analysis, opt.Analysis), opt.Output
	analysis, err := f.allows(run.Analysis, headers[0].path)
	if err != nil {
		return nil, err
	}
	for _, h := range headers {
		complete := 0
		if err := h.readRows(ctx, func(_ int, row *fitfile.Row) error {
			if f.addRow(row); row.Status == string(stats.Tested) && int(row.N) == len(f.Samples) {
				complete++
			}
			return nil
		}); err != nil {
			return nil, err
		}
		if needed := analysis.calibrationGenes().genes; min(needed, complete) > h.CalibrationGenes {
			return nil, refusal.Errorf("%s: the calibration at this --k and --alpha needs the values of %s, and the file keeps %s; run gxpipe stats with them first",
				h.path, words.Count(needed, "gene"), words.Int(h.CalibrationGenes))
		}
	}
	if f.sortByRow(); len(f.fits) == 0 || len(slices.Compact(slices.Clone(f.Rows))) < len(f.Rows) {
		return nil, refusal.Errorf("%s: the shards hold no genes, or some twice; run gxpipe stats again", headers[0].path)
	}
	summary, err := conclude(ctx, f, run, analysis, extras, opt.Files...)
	return &Decision{Run: summary}, err
}

// overridden returns stored with each field that is set in given.
func overridden(stored, given Analysis) Analysis {
	to := reflect.ValueOf(&stored).Elem()
	for field, value := range reflect.ValueOf(given).Fields() {
		if !value.IsZero() {
			to.FieldByIndex(field.Index).Set(value)
		}
	}
	return stored
}

// allows completes an analysis, and refuses one that needs other fits than the stored ones.
func (f *fitted) allows(wanted Analysis, path string) (Analysis, error) {
	stored, storedErr := f.Options.complete(f.Options.Design, f.Options.Processing)
	wanted, err := wanted.complete(f.Options.Design, f.Options.Processing)
	plain := func(a Analysis) bool {
		return slices.Contains([]stats.Variance{stats.Pooled, stats.Moderated, stats.Trend}, a.Variance)
	}
	needsStats := func(differs bool, flag string) error {
		return refuseIf(differs, "%s: another %s needs the matrix; give it to gxpipe stats, and run that stage first", path, flag)
	}
	return wanted, cmp.Or(storedErr, err,
		needsStats(wanted.Test != stored.Test, "--test"),
		needsStats(wanted.Variance != stored.Variance && (!plain(wanted) || !plain(stored)), "--variance"),
		needsStats(wanted.usesPermutationMax() && !stored.usesPermutationMax(), "--within or --screen by permutation"),
		needsStats(wanted.permutes() && (wanted.Permutations != stored.Permutations || wanted.Seed != stored.Seed), "--permutations or --seed"),
	)
}

// mergePermutations adds up the shards' hits.
func mergePermutations(ctx context.Context, f *fitted, headers []*shardHeader, opt DecideOptions) (*PermuteSummary, error) {
	first := headers[0]
	if opt.Analysis != (Analysis{Alpha: opt.Alpha}) || opt.Output != (Output{Dir: opt.Dir, Format: opt.Format}) {
		return nil, refusal.Errorf("%s: for shards of gxpipe permute, only --alpha, --out and --format can be chosen here; give the others to permute", first.path)
	}
	p := &permuted{*f, stats.Hits{Relabellings: first.Relabellings, Complete: first.Complete}}
	for _, h := range headers {
		if err := h.readRows(ctx, func(g int, row *fitfile.Row) error {
			if h == first {
				p.addRow(row)
				p.Score, p.Raw, p.Adjusted = append(p.Score, row.Score), append(p.Raw, 0), append(p.Adjusted, 0)
			}
			if h.Genes != first.Genes || row.Gene != p.Genes[g] {
				return errors.New("its genes are not the other shards'")
			}
			p.Raw[g], p.Adjusted[g] = p.Raw[g]+int(row.RawHits), p.Adjusted[g]+int(row.AdjustedHits)
			return nil
		}); err != nil {
			return nil, err
		}
	}
	stored := first.Options
	options := PermuteOptions{
		Input: stored.Input, Design: stored.Design, Processing: stored.Processing, Resampling: first.Resampling,
		Alpha: cmp.Or(opt.Alpha, stored.Alpha), Dir: opt.Dir, Format: opt.Format,
	}
	if err := checkRates(cmp.Or(options.Alpha, defaultAlpha), 1); err != nil {
		return nil, err
	}
	return p.conclude(ctx, options, opt.Files...)
}
