package workflows

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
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

// RunAll does every run that Split returns, and gives their summaries in that order. Their subfolders are one
// result: they appear together or not at all, and a later run into opt.Dir replaces them all.
// It reads each file once, so any may be a pipe.
func RunAll(ctx context.Context, opt RunOptions) ([]*Summary, error) {
	ctx, s := opt.Progress.in(ctx), spec.From(opt)
	data, err := openForResults(ctx, s)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	families, err := split(data, s)
	if err != nil {
		return nil, err
	}
	summaries := make([]*Summary, len(families))
	if len(families) == 1 {
		summaries[0], err = run(ctx, data, s)
	} else {
		summaries, err = runFamilies(ctx, data, families, s.Out)
	}
	if err != nil {
		return nil, err
	}
	summaries[len(summaries)-1].warnOfLeftovers(opt.Dir)
	return summaries, nil
}

func runFamilies(ctx context.Context, data *dataset.Dataset, families []*spec.Spec, dir string) ([]*Summary, error) {
	data.Keep()
	var folders []string
	for _, family := range families {
		folders = append(folders, filepath.Base(family.Out))
	}
	summaries := make([]*Summary, len(families))
	return summaries, store.WriteFamilies(ctx, dir, folders, func(family int) (folder store.Result, err error) {
		result, err := analysis.Run(ctx, data, families[family])
		if err == nil {
			summaries[family], folder = summarise(result, nil)
		}
		return folder, err
	})
}

// warnOfLeftovers names what else in the folder looks like a current result.
func (r *Record) warnOfLeftovers(dir string) {
	folders, loose := store.Leftovers(dir)
	r.Warnings = append(r.Warnings, present.Leftovers(dir, folders, loose).Warnings...)
}

// Split returns the runs that opt stands for. That is opt itself, unless its
// contrasts file holds several models; then each gets a subfolder, named after
// its first contrast, and error rates of its own. All are checked first.
//
// Given to Run one by one, they are separate results, which no later run into
// opt.Dir removes. RunAll makes them one.
func (opt RunOptions) Split() ([]RunOptions, error) {
	s := spec.From(opt)
	if s.ContrastFile() == "" {
		return []RunOptions{opt}, nil
	}
	if dataset.IsPiped(append([]string{s.Samples, s.Contrasts, s.Transcripts, s.Annotation, s.GeneSets}, s.Matrix...)...) {
		return opt.unlessSeveral(s)
	}
	data, err := open(context.Background(), s, dataset.Limits{})
	if err != nil {
		return nil, err
	}
	defer data.Close()
	families, err := split(data, s)
	runs := slices.Repeat([]RunOptions{opt}, len(families))
	for i, family := range families {
		family.CopyGiven(&runs[i])
	}
	return runs, err
}

// unlessSeveral returns the one run of options that name a pipe, which only that run may read.
func (opt RunOptions) unlessSeveral(s *spec.Spec) ([]RunOptions, error) {
	if dataset.IsPiped(s.Contrasts) {
		return []RunOptions{opt}, nil // Run refuses it if it has several models.
	}
	table, err := dataset.ReadContrasts(s)
	if err != nil {
		return nil, err
	}
	families, err := study.Families(table, s)
	if len(families) > 1 {
		return nil, refusal.Errorf("%s needs several runs, and a pipe can be read only once; name files, or use RunAll", s.Contrasts)
	}
	return []RunOptions{opt}, err
}

// split returns the Spec of each family of a contrasts file, once it is clear that all can be tested.
func split(data *dataset.Dataset, s *spec.Spec) ([]*spec.Spec, error) {
	ids, err := study.Families(data.Contrasts, s)
	if err != nil || len(ids) < 2 {
		return []*spec.Spec{s}, err
	}
	if err := outdir.Check(s.Out); err != nil {
		return nil, err
	}
	var firstIDs []string
	for _, family := range ids {
		firstIDs = append(firstIDs, family[0])
	}
	var families []*spec.Spec
	for i, folder := range names.ForFiles(firstIDs) {
		family := s.With("contrast-id", ids[i]).With("out", filepath.Join(s.Out, folder))
		if _, err := study.New(data, family); err != nil {
			return nil, present.Explained(err)
		}
		families = append(families, family)
	}
	return families, nil
}
