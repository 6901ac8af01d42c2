package present

import (
	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/bound"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// A ListBound says how many of a list's tested genes, at least, truly change in a contrast.
// Package workflows publishes it.
type ListBound struct {
	List        string
	Contrast    string
	Genes       int
	TrueAtLeast int
	Statement   string // The same in a sentence, with its confidence.
}

// BoundRemarks tells of the entries that play no part in the bounds, which are in so many contrasts.
func BoundRemarks(found *bound.Matches, contrasts int) remarks.Log {
	var log remarks.Log
	for _, list := range found.Empty {
		log.Warnf("%s: the list is empty, so there is nothing to bound; give one gene id a line", list)
	}
	if found.Unknown != nil {
		log.Warnf("left out %s that the run does not have: %s; use the ids or symbols of its gene table",
			words.Count(len(found.Unknown), "name"), words.List(found.Unknown))
	}
	if found.Crowded != nil {
		log.Warnf("only the first cell of a line is read, but the second is another gene of the run in %s, "+
			"as after %s; give one id a line", words.Count(len(found.Crowded), "line"), words.Examples(found.Crowded))
	}
	if found.Untested != nil {
		log.Notef("left out %s that the run did not test", words.Count(len(found.Untested), "gene"))
	}
	if found.ManyRows {
		log.Notef("a name with several rows, such as a symbol with several probes, counts once for each row")
	}
	if contrasts > 1 {
		log.Notef("the confidence holds for all lists at once, but for each contrast on its own")
	}
	return log
}

// BoundTable returns a row for each bound. The names and the order of its columns are a public promise.
func BoundTable(bounds []ListBound) *export.Table {
	return &export.Table{Rows: len(bounds), Columns: []export.Column{
		column.Text("list", func(row int) string { return bounds[row].List }),
		column.Text("contrast", func(row int) string { return bounds[row].Contrast }),
		column.Count("genes", func(row int) int { return bounds[row].Genes }),
		column.Count("true_at_least", func(row int) int { return bounds[row].TrueAtLeast }),
	}}
}
