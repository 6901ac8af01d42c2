package workflows

import (
	"html"
	"io"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// addRankings adds a .rnk file for each contrast, for GSEA: the tested genes from the largest t down, with no header.
func (f *folder) addRankings(r *results, contrasts []string) {
	for c, name := range outdir.SafeNames(contrasts) {
		f.add("rnk/"+name+".rnk", func(w io.Writer) error {
			t := r.column(r.tests.T, c)
			order := sorted.Descending(t)
			table := export.Table{Rows: len(order), NoHeader: true, Columns: []export.Column{
				text("gene", func(k int) string { return oneLine(r.ids[order[k]]) }),
				export.Number("t", func(k int) float64 { return t[order[k]] }),
			}}
			_, err := table.Write(w, export.TSV)
			return err
		})
	}
}

// addMultiQC adds the counts of calls as MultiQC's custom content.
func (f *folder) addMultiQC(record *Record) {
	f.add("gxpipe_mqc.json", func(w io.Writer) error {
		type header struct {
			Description string `json:"description"`
			Format      string `json:"format"`
		}
		// MultiQC puts these texts in its page as they are.
		rows, headers := map[string]map[string]int{}, map[string]header{}
		for _, l := range record.Lists {
			for _, count := range l.Counts {
				name := html.EscapeString(count.Contrast)
				if rows[name] == nil {
					rows[name] = map[string]int{}
				}
				rows[name][l.Procedure+" up"], rows[name][l.Procedure+" down"] = count.Up, count.Down
			}
			headers[l.Procedure+" up"], headers[l.Procedure+" down"] = header{l.Guarantee, "{:,.0f}"}, header{l.Guarantee, "{:,.0f}"}
		}
		content, err := indentedJSON(struct {
			ID          string `json:"id"`
			Section     string `json:"section_name"`
			Description string `json:"description"`
			Plot        string `json:"plot_type"`
			Config      any    `json:"pconfig"`
			Headers     any    `json:"headers"`
			Data        any    `json:"data"`
		}{"gxpipe", "gxpipe", html.EscapeString(record.Design.Description + " " + record.Design.Up()), "table",
			map[string]string{"id": "gxpipe_calls", "title": "gxpipe: genes called", "col1_header": "Contrast"}, headers, rows})
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
}
