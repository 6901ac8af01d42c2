package present

import (
	"bytes"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/files"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// A call is one direction that one procedure gave.
type call struct {
	list           *selection.List
	gene, contrast int32
}

func (c call) test() int { return int(c.gene)*len(c.list.Calls) + int(c.contrast) }

func (c call) direction() string { return c.list.Directions[c.test()].String() }

// calls returns all calls: by procedure, then contrast, then p.
func (r *Run) calls() []call {
	count := 0
	for _, list := range r.Results.Lists {
		for _, genes := range list.Calls {
			count += len(genes)
		}
	}
	calls := make([]call, 0, count)
	for _, list := range r.Results.Lists {
		for contrast, genes := range list.Calls {
			for _, gene := range genes {
				calls = append(calls, call{list, int32(gene), int32(contrast)})
			}
		}
	}
	return calls
}

// callTable has a row for each call. The names and the order of its columns are a public promise.
func (r *Run) callTable() *export.Table {
	calls := r.calls()
	geneOf := func(row int) int { return int(calls[row].gene) }
	columns := []export.Column{
		column.Text("gene", func(row int) string { return r.Labels.IDs[geneOf(row)] }),
		column.Text("contrast", func(row int) string { return r.Results.Contrasts[calls[row].contrast].Name }),
		column.Text("procedure", func(row int) string { return calls[row].list.Procedure.Name }),
		column.Text("direction", func(row int) string { return calls[row].direction() }),
		export.Number("estimate", func(row int) float64 { return calls[row].list.Estimate[calls[row].test()] }),
		export.Number("p", func(row int) float64 { return calls[row].list.P[calls[row].test()] }),
	}
	return &export.Table{Rows: len(calls), Columns: append(columns, symbolColumn(r.Labels, geneOf)...)}
}

// addLists adds a procedure's gene lists: one for each contrast and direction, even if it is empty.
// The ids must be onOneLine.
func addLists(
	folder *files.Set, procedure string, contrasts, ids []string, called func(int, hierarchical.Direction) []int,
) {
	for contrast, name := range names.ForFiles(contrasts) {
		for _, direction := range selection.UpAndDown {
			addList(folder, procedure, name+"."+direction.String(), ids, called(contrast, direction))
		}
	}
}

func addList(folder *files.Set, procedure, name string, ids []string, genes []int) {
	folder.Add(path.Join("lists", procedure, name+".txt"), func(w io.Writer) error {
		var lines bytes.Buffer
		for _, gene := range genes {
			lines.WriteString(ids[gene])
			lines.WriteByte('\n')
		}
		_, err := lines.WriteTo(w)
		return err
	})
}

// onOneLine returns ids that each stay within their line and their field.
func onOneLine(ids []string) []string {
	breaksLine := func(id string) bool {
		for i := range len(id) {
			if id[i] < ' ' {
				return true
			}
		}
		return false
	}
	if !slices.ContainsFunc(ids, breaksLine) {
		return ids
	}
	mended := slices.Clone(ids)
	for gene, id := range ids {
		if breaksLine(id) {
			mended[gene] = strings.Join(strings.Fields(id), " ")
		}
	}
	return mended
}
