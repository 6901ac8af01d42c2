package present

import (
	"bufio"
	"cmp"
	"html"
	"io"
	"slices"
	"strings"

	"github.com/biogo/biogo/io/featio/bed"
	"github.com/biogo/biogo/seq"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// The files that other programs read: GSEA, MultiQC and genome browsers.

// addRankings adds a .rnk file for each contrast, for GSEA: the tested genes from the largest t down, with no header.
func (r *Run) addRankings(folder *store.Folder, contrasts, ids []string) {
	for contrast, name := range outdir.SafeNames(contrasts) {
		folder.Add("rnk/"+name+".rnk", func(w io.Writer) error {
			t := r.Results.OfContrast(r.Results.Tests.T, contrast)
			genes := sorted.Descending(t)
			table := export.Table{Rows: len(genes), NoHeader: true, Columns: []export.Column{
				export.Text("gene", func(row int) (string, bool) { return ids[genes[row]], true }),
				export.Number("t", func(row int) float64 { return t[genes[row]] }),
			}}
			_, err := table.Write(w, export.TSV)
			return err
		})
	}
}

// A multiQCTable is MultiQC's custom content. MultiQC puts its texts in a page as they are, so they must be escaped.
type multiQCTable struct {
	ID          string                    `json:"id"`
	Section     string                    `json:"section_name"`
	Description string                    `json:"description"`
	Plot        string                    `json:"plot_type"`
	Config      map[string]string         `json:"pconfig"`
	Headers     map[string]multiQCHeader  `json:"headers"`
	Rows        map[string]map[string]int `json:"data"`
}

type multiQCHeader struct {
	Description string `json:"description"`
	Format      string `json:"format"`
}

// multiQC returns the counts of calls, with a row for each contrast.
func (r *Run) multiQC(design Design) multiQCTable {
	table := multiQCTable{
		ID:          "gxpipe",
		Section:     "gxpipe",
		Description: html.EscapeString(design.Description + " " + Up(design.Model, design.Meaning)),
		Plot:        "table",
		Config:      map[string]string{"id": "gxpipe_calls", "title": "gxpipe: genes called", "col1_header": "Contrast"},
		Headers:     map[string]multiQCHeader{},
		Rows:        map[string]map[string]int{},
	}
	for contrast, name := range design.Contrasts {
		row := map[string]int{}
		for _, list := range r.Results.Lists {
			up, down := list.Procedure.Name+" up", list.Procedure.Name+" down"
			row[up], row[down] = list.Count(contrast)
			header := multiQCHeader{Description: list.Guarantee, Format: "{:,.0f}"}
			table.Headers[up], table.Headers[down] = header, header
		}
		table.Rows[html.EscapeString(name)] = row
	}
	return table
}

var strands = map[string]seq.Strand{"+": seq.Plus, "-": seq.Minus}

// writeBED writes the calls whose genes have a position, sorted by it. A name is gene|contrast|procedure|direction.
func (r *Run) writeBED(w io.Writer) error {
	var features []*bed.Bed6
	for _, call := range r.calls() {
		gene := r.Labels.Annotated[call.gene]
		if gene.Start <= 0 || gene.Chromosome == "" {
			continue
		}
		contrast := r.Results.Contrasts[call.contrast].Name
		name := strings.Join([]string{r.Labels.IDs[call.gene], contrast, call.list.Procedure.Name, call.direction()}, "|")
		features = append(features, &bed.Bed6{
			Chrom:      withoutSpaces(gene.Chromosome),
			ChromStart: gene.Start - 1, // BED counts from 0.
			ChromEnd:   gene.End,
			FeatName:   withoutSpaces(name),
			FeatStrand: strands[gene.Strand],
		})
	}
	slices.SortStableFunc(features, func(a, b *bed.Bed6) int {
		return cmp.Or(strings.Compare(a.Chrom, b.Chrom), a.ChromStart-b.ChromStart)
	})

	buffer := bufio.NewWriter(w)
	writer, err := bed.NewWriter(buffer, 6)
	if err != nil {
		return err
	}
	for _, feature := range features {
		if _, err := writer.Write(feature); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "_") }
