package present

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/files"

	"github.com/biogo/biogo/io/featio/bed"
	"github.com/biogo/biogo/seq"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// The files that other programs read: GSEA and genome browsers.

// addRankings adds a .rnk file for each contrast, for GSEA: the tested genes from the largest t down, with no header.
func (r *Run) addRankings(folder *files.Set, contrasts, ids []string) {
	for contrast, name := range names.ForFiles(contrasts) {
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
