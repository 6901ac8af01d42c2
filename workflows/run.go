package workflows

import (
	"cmp"
	"context"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// Run does the main job. It reads a matrix and a sample sheet, selects genes by
// each procedure, and writes the results to opt.Dir.
func Run(ctx context.Context, opt RunOptions) (*Summary, error) {
	ctx, s := opt.Progress.in(ctx), spec.From(opt)
	data, err := openForResults(ctx, s)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	return run(ctx, data, s)
}

func run(ctx context.Context, data *dataset.Dataset, s *spec.Spec) (*Summary, error) {
	result, err := analysis.Run(ctx, data, s)
	if err != nil {
		return nil, present.Explained(err)
	}
	return writeRun(ctx, result)
}

// writeRun writes a result to its folder. It overwrites no input of the study, and none of the shards.
func writeRun(ctx context.Context, result *analysis.Result, shards ...string) (*Summary, error) {
	summary, folder := summarise(result, shards)
	if err := store.Write(ctx, result.Spec.Out, folder); err != nil {
		return nil, err
	}
	return summary, nil
}

// Command returns the command line that has these options, for a POSIX shell.
func (opt RunOptions) Command() string { return spec.From(opt).Command() }

// open checks the options, and opens the files that they name.
func open(ctx context.Context, s *spec.Spec, limits dataset.Limits) (*dataset.Dataset, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	return dataset.Open(ctx, s, limits)
}

// openForResults also checks the results' folder and format, so that a fault there shows before the long work.
func openForResults(ctx context.Context, s *spec.Spec) (*dataset.Dataset, error) {
	if err := cmp.Or(s.Check(), outdir.Check(s.Out)); err != nil {
		return nil, err
	}
	var limits dataset.Limits
	if !s.MergesRows() {
		limits.CheckSize = func(genes, _ int) error { return analysis.CheckGenes(s, genes) }
	}
	return dataset.Open(ctx, s, limits)
}
