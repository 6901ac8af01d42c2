package workflows

import (
	"context"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec"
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
	ctx, s := opt.Progress.in(ctx), spec.From(opt)
	if err := choices.Format.Check(string(opt.Format)); err != nil {
		return nil, err
	}
	file := store.TableFile{Path: opt.Out, Format: opt.Format}
	data, err := open(ctx, s, dataset.Limits{CheckSize: func(rows, samples int) error {
		if s.MergesRows() || s.Counts { // How many rows remain is known only at the end.
			rows = 0
		}
		if s.MergeSamples != "" { // Nor are these the columns that will be written.
			samples = 0
		}
		return file.CheckSize(rows, 1+samples)
	}})
	if err != nil {
		return nil, err
	}
	defer data.Close()
	table, log, err := normalized(ctx, data, s)
	if err != nil {
		return nil, present.Explained(err)
	}
	if data.CarriesSheet() {
		log.Add(present.CarriedSheet(file.KeepsOrigin()))
	}
	file.Inputs = dataset.Paths(data.Files())
	if err := file.Write(ctx, table, &log); err != nil {
		return nil, err
	}
	return new(Remarks(log)), nil
}

// normalized returns the prepared values as a table that says how it was made.
func normalized(ctx context.Context, data *dataset.Dataset, s *spec.Spec) (table *export.Table, log remarks.Log, err error) {
	compared, err := study.OfSamples(data, s)
	if err != nil {
		return nil, log, err
	}
	values, err := prepare.Prepare(ctx, data, compared, s.Without("random", "sample-weights")) // Those belong to the tests.
	if err != nil {
		return nil, log, err
	}
	kept, filtered, err := values.All(ctx)
	if err != nil {
		return nil, log, err
	}
	table, log = present.Normalized(data, compared, values, kept, len(filtered.Genes))
	return table, log, data.Record(table, values.Applied(), values.Outcome(), log.Warnings)
}
