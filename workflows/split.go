package workflows

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// RunAll does every run that Split returns, and gives their summaries in that order. Their subfolders are one
// result: they appear together or not at all, and a later run into opt.Dir replaces them all.
func RunAll(ctx context.Context, opt RunOptions) ([]*Summary, error) {
	runs, err := opt.Split()
	if err != nil {
		return nil, err
	}
	summaries := make([]*Summary, len(runs))
	if len(runs) == 1 {
		summaries[0], err = Run(ctx, opt)
	} else {
		var folders []string
		for _, run := range runs {
			folders = append(folders, filepath.Base(run.Dir))
		}
		err = store.WriteFamilies(ctx, opt.Dir, folders, func(family int) (result store.Result, err error) {
			summaries[family], err = runWith(ctx, runs[family], func(_ context.Context, _ string, r store.Result) error {
				result = r
				return nil
			})
			return result, err
		})
	}
	if err != nil {
		return nil, err
	}
	summaries[len(summaries)-1].warnOfLeftovers(opt.Dir)
	return summaries, nil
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
	families, err := study.Request(opt.Design).Families()
	if err != nil || len(families) < 2 {
		return []RunOptions{opt}, err
	}
	piped := slices.Contains(append([]string{opt.Samples, opt.Contrasts, opt.Transcripts}, opt.Matrix...), "-")
	err = cmp.Or(
		outdir.Check(opt.Dir),
		refusal.If(piped, "%s needs several runs, and standard input can be read only once; name files", opt.Contrasts),
	)
	if err != nil {
		return nil, err
	}

	var firstIDs []string
	for _, ids := range families {
		firstIDs = append(firstIDs, ids[0])
	}
	var runs []RunOptions
	for i, folder := range names.ForFiles(firstIDs) {
		run := opt
		run.ContrastIDs = families[i]
		run.Dir = filepath.Join(opt.Dir, folder)
		if err := run.checkDesign(); err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// checkDesign opens the study, to see that it can be tested.
func (opt RunOptions) checkDesign() error {
	plan, err := newStudyPlan(opt.Input, opt.Design, opt.Processing)
	if err != nil {
		return err
	}
	opened, err := plan.open(context.Background())
	if err != nil {
		return err
	}
	opened.Close()
	return nil
}
