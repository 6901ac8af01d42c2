package workflows

import (
	"cmp"
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/bound"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
)

// BoundOptions are the options of Bound.
type BoundOptions struct {
	Results string // The folder of a Run or a Decide.
	// Lists are files with a gene id or symbol a line, which together make one list, or GMT files with a list a set.
	Lists    []string
	Contrast string        // Empty means each.
	Out      string        // If it is set, the bounds are also written there as a table; "-" is standard output.
	Format   export.Format // Empty means that of Out's extension.
}

// Bounds are what Bound found.
type Bounds struct {
	Lists []ListBound
	Remarks
}

// A ListBound says how many of a list's tested genes, at least, truly change in a contrast.
type ListBound struct {
	List        string
	Contrast    string
	Genes       int
	TrueAtLeast int
	Statement   string // The same in a sentence, with its confidence.
}

// Bound bounds the truly changed genes of any lists from below, with no rerun. In each contrast, the confidence of
// 1 − α holds for all lists at once, so they may be chosen after looking at the results.
func Bound(ctx context.Context, opt BoundOptions) (*Bounds, error) {
	err := cmp.Or(
		refusal.If(opt.Results == "" || len(opt.Lists) == 0,
			"name a results folder and a list of genes, as in: gxpipe bound results pathway.txt"),
		refusal.If(opt.Format != "" && opt.Out == "", "--format is that of the table, so it needs --out"),
		choices.Format.Check(string(opt.Format)),
	)
	if err != nil {
		return nil, err
	}
	run, err := store.ReadFinished(ctx, opt.Results)
	if err != nil {
		return nil, err
	}
	log := remarks.Join()
	lists, err := bound.ReadLists(opt.Lists, &log)
	if err != nil {
		return nil, err
	}
	defer progress.Begin(ctx, "Bounding the lists").End()
	results, err := bound.Find(run, lists, opt.Contrast, &log)
	if err == nil && opt.Out != "" {
		file := store.TableFile{Path: opt.Out, Format: opt.Format, Inputs: slices.Concat(opt.Lists, run.Paths)}
		err = file.Write(ctx, bound.Table(results), &log)
	}
	if err != nil {
		return nil, err
	}
	bounds := &Bounds{Remarks: Remarks(log)}
	for _, result := range results {
		bounds.Lists = append(bounds.Lists, ListBound(result))
	}
	return bounds, nil
}
