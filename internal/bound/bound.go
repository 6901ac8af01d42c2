// Package bound says how many genes of any list, at least, truly change, from a finished run's folder.
package bound

import (
	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A Result is the bound on one list in one contrast. Its fields are those of workflows.ListBound.
type Result struct {
	List        string
	Contrast    string
	Genes       int
	TrueAtLeast int
	Statement   string
}

// Find returns the bound on each list in a contrast, or in each contrast if that is empty.
func Find(run *store.Finished, lists []List, contrast string, log *remarks.Log) ([]Result, error) {
	contrasts, err := chosenContrasts(run.Bounds, contrast)
	if err != nil {
		return nil, err
	}
	index, err := newGeneIndex(run.Genes)
	if err != nil {
		return nil, err
	}
	matched, err := index.matchAll(lists, log)
	if err != nil {
		return nil, err
	}
	var results []Result
	for i, list := range lists {
		for _, c := range contrasts {
			genes, atLeast := len(matched[i]), c.TrueAtLeast(matched[i])
			statement := present.BoundSentence(run.Bounds.Alpha, atLeast, genes, run.Bounds.Caveat)
			results = append(results, Result{list.Name, c.Contrast, genes, atLeast, statement})
		}
	}
	if len(contrasts) > 1 {
		log.Notef("the confidence holds for all lists at once, but for each contrast on its own")
	}
	return results, nil
}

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

// Table returns a row for each result. The names and the order of its columns are a public promise.
func Table(results []Result) *export.Table {
	return &export.Table{Rows: len(results), Columns: []export.Column{
		column.Text("list", func(row int) string { return results[row].List }),
		column.Text("contrast", func(row int) string { return results[row].Contrast }),
		column.Count("genes", func(row int) int { return results[row].Genes }),
		column.Count("true_at_least", func(row int) int { return results[row].TrueAtLeast }),
	}}
}
