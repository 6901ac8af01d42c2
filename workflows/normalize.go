package workflows

import (
	"cmp"
	"context"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/resume"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
)

// NormalizeOptions are the options of Normalize. The Design says which samples
// take part, and gives the expression filter its groups.
type NormalizeOptions struct {
	Input
	Design
	Processing
	Out      string        // Empty means standard output.
	Format   export.Format // Empty means that of Out's extension.
	Progress Progress
}

// Normalize writes the matrix as Run would test it, with every digit.
//
// A Parquet file also says how it was made, and carries a sample sheet that was the matrix's own. So Run, Stats and
// Permute can be given that file with the same options: they do not repeat what was done here.
func Normalize(ctx context.Context, opt NormalizeOptions) (*Remarks, error) {
	plan, err := newStudyPlan(opt.Input, opt.Design, opt.Processing)
	if err := cmp.Or(choices.Format.Check(string(opt.Format)), err); err != nil {
		return nil, err
	}
	if err := plan.resume(); err != nil {
		return nil, err
	}
	file := store.TableFile{Path: opt.Out, Format: opt.Format}
	plan.files.Reading.CheckSize = func(rows, samples int) error {
		if plan.mergesRows || opt.Counts { // How many rows remain is known only at the end.
			rows = 0
		}
		if opt.MergeSamples != "" { // Nor are these the columns that will be written.
			samples = 0
		}
		return file.CheckSize(rows, 1+samples)
	}
	opened, err := study.OpenSamples(plan.files.WithContext(ctx), plan.request)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	whole, err := evidence.ReadWhole(ctx, opened, plan.processing, evidence.Progress(opt.Progress))
	if err != nil {
		return nil, err
	}
	table, log := present.Normalized(opened, whole, plan.processing)
	study.WarnOfOddIDs(whole.Kept.Genes, &log)
	file.Inputs = study.Paths(opened.Files())
	origin, err := resume.NewOrigin(opened, whole, plan.processing)
	if err != nil {
		return nil, err
	}
	if err := origin.Mark(table, log.Warnings); err != nil {
		return nil, err
	}
	if origin.Sheet != nil {
		log.Add(present.CarriedSheet(file.KeepsOrigin()))
	}
	if err := file.Write(ctx, table, &log); err != nil {
		return nil, err
	}
	return new(Remarks(log)), nil
}
