package present

import (
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// enrichmentTable has a row for each test of a gene set. The names and the order of its columns are a public promise.
func (r *Run) enrichmentTable() *export.Table {
	e, tests := r.Enrichment, r.Enrichment.Tests
	return &export.Table{Rows: len(tests), Columns: []export.Column{
		column.Text("procedure", func(row int) string { return tests[row].List.Procedure.Name }),
		column.Text("contrast", func(row int) string { return r.Results.Contrasts[tests[row].Contrast].Name }),
		column.Text("direction", func(row int) string { return tests[row].Direction.String() }),
		column.Text("set", func(row int) string { return e.Sets[tests[row].Result.Set].Name }),
		column.Count("overlap", func(row int) int { return len(tests[row].Result.Hits) }),
		column.Count("set_size", func(row int) int { return tests[row].Result.Size }),
		column.Count("list_size", func(row int) int { return tests[row].ListSize }),
		column.Count("background", func(int) int { return len(e.Background) }),
		export.Number("expected", func(row int) float64 { return tests[row].Result.Expected }),
		export.Number("p", func(row int) float64 { return tests[row].Result.P }),
		export.Number("p_adj", func(row int) float64 { return tests[row].Result.Adjusted }),
		column.OptionalText("description", func(row int) string { return e.Sets[tests[row].Result.Set].Description }),
		column.OptionalText("genes", func(row int) string {
			return strings.Join(series.Pick(e.Background, tests[row].Result.Hits), ",")
		}),
	}}
}

// enrichmentRemarks say how well the sets' ids match the genes'.
func (r *Run) enrichmentRemarks() remarks.Log {
	var log remarks.Log
	e, file := r.Enrichment, r.Knowledge.SetsFile.Path
	if e == nil {
		return log
	}
	if r.Knowledge.SetsFile.Encoding == charset.Assumed {
		log.Warnf("%s: %s", file, charset.Warning)
	}
	matched, ids := words.Int(e.Matched), words.Count(e.SetIDs, "id")
	if e.Matched > 0 && 10*e.Matched >= min(e.SetIDs, len(e.Background)) {
		log.Notef("%s: %s of its %s match a tested gene, by %s", file, matched, ids, e.MatchedBy)
		return log
	}
	var theirs []string
	for _, set := range e.Sets {
		if len(set.Genes) > 0 {
			theirs = append(theirs, set.Genes[0])
		}
	}
	log.Warnf("%s: only %s of its %s match a tested gene. Its ids are like %s, and the matrix's like %s; "+
		"check the species and the kind of id, or add symbols with --annotation",
		file, matched, ids, words.Examples(theirs), words.Examples(e.Background))
	return log
}
