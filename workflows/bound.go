package workflows

import (
	"cmp"
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/bound"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
)

// BoundOptions are the options of Bound.
type BoundOptions struct {
	Results string // The folder of a Run or a Decide.
	// Lists are files with a gene id or symbol a line, which together make one list, or files of gene sets.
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
	lists, err := bound.ReadLists(opt.Lists, run.Genes, &log)
	if err != nil {
		return nil, err
	}
	defer progress.Begin(ctx, "Bounding the lists").End()
	contrasts, err := chosenContrasts(run.Bounds, opt.Contrast)
	if err != nil {
		return nil, err
	}
	found, err := bound.Match(run.Genes, lists)
	if err != nil {
		return nil, err
	}
	log.Add(present.BoundRemarks(found, len(contrasts)))

	trueAtLeast := make([][]int, len(contrasts))
	for c, contrast := range contrasts {
		trueAtLeast[c] = contrast.TrueAtLeast(found.Tested)
	}
	var bounds []ListBound
	for i, tested := range found.Tested {
		for c, contrast := range contrasts {
			b := ListBound{List: lists[i].Name, Contrast: contrast.Contrast, Genes: len(tested)}
			b.TrueAtLeast = trueAtLeast[c][i]
			b.Statement = present.BoundSentence(run.Bounds.Alpha, b.TrueAtLeast, b.Genes, run.Bounds.Caveat)
			bounds = append(bounds, b)
		}
	}
	if opt.Out != "" {
		file := store.TableFile{Path: opt.Out, Format: opt.Format, Inputs: slices.Concat(opt.Lists, run.Paths)}
		if err := file.Write(ctx, boundTable(bounds), &log); err != nil {
			return nil, err
		}
	}
	return &Bounds{Lists: bounds, Remarks: Remarks(log)}, nil
}

// chosenContrasts returns the contrast of a name, or all if that is empty.
func chosenContrasts(bounds *store.Bounds, name string) ([]store.ContrastBound, error) {
	if name == "" {
		return bounds.Contrasts, nil
	}
	var known []string
	for _, contrast := range bounds.Contrasts {
		known = append(known, contrast.Contrast)
	}
	i, err := names.FindLevel("contrast", name, known)
	if err != nil {
		return nil, refusal.Errorf("--contrast: %w", err)
	}
	return bounds.Contrasts[i : i+1], nil
}

// boundTable returns a row for each bound. The names and the order of its columns are a public promise.
func boundTable(bounds []ListBound) *export.Table {
	return &export.Table{Rows: len(bounds), Columns: []export.Column{
		column.Text("list", func(row int) string { return bounds[row].List }),
		column.Text("contrast", func(row int) string { return bounds[row].Contrast }),
		column.Count("genes", func(row int) int { return bounds[row].Genes }),
		column.Count("true_at_least", func(row int) int { return bounds[row].TrueAtLeast }),
	}}
}
