package workflows

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/biogo/biogo/io/featio/bed"
	"github.com/biogo/biogo/seq"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// labels describe the genes: the matrix's own columns, and what --annotation adds.
type labels struct {
	carried []ingest.Column
	genes   []ingest.Gene // Nil without an annotation.
	symbols []string      // Nil if there are none.
}

func newLabels(m *ingest.Matrix, symbolColumn string, annotation *ingest.Annotation, remarks *Remarks) *labels {
	l := &labels{carried: m.Annotation}
	if i := slices.IndexFunc(l.carried, func(c ingest.Column) bool { return c.Name == symbolColumn }); i >= 0 {
		l.symbols = l.carried[i].Values
	}
	if annotation == nil {
		return l
	}
	remarks.add(annotation.Remarks)
	own := l.symbols
	l.genes, l.symbols = make([]ingest.Gene, len(m.Genes)), make([]string, len(m.Genes))
	var unmatched []string
	for g, id := range m.Genes {
		var found bool
		if l.genes[g], found = annotation.Find(id); !found {
			unmatched = append(unmatched, id)
		}
		if l.symbols[g] = l.genes[g].Symbol; own != nil {
			l.symbols[g] = cmp.Or(l.symbols[g], own[g])
		}
	}
	matched := fmt.Sprintf("%s: it describes %s of the %s", annotation.File.Path, words.Int(len(m.Genes)-len(unmatched)), words.Count(len(m.Genes), "gene"))
	if 2*len(unmatched) > len(m.Genes) {
		remarks.warnf("%s. Its ids are like %s, and the matrix's like %s; check the species and the kind of id", matched, examples(annotation.IDs()), examples(unmatched))
	} else {
		remarks.notef("%s", matched)
	}
	return l
}

func examples(ids []string) string { return words.List(ids[:min(3, len(ids))]) }

func optionalText(name string, cell func(row int) string) export.Column {
	return export.Text(name, func(row int) (string, bool) {
		s := cell(row)
		return s, s != ""
	})
}

// withSymbol adds the symbols, if there are any, to a table whose rows belong to genes.
func (l *labels) withSymbol(columns []export.Column, gene func(row int) int) []export.Column {
	if l.symbols == nil {
		return columns
	}
	return append(columns, optionalText("symbol", func(row int) string { return l.symbols[gene(row)] }))
}

// withAll adds every label to a table with a row for each gene.
func (l *labels) withAll(columns []export.Column) []export.Column {
	columns = l.withSymbol(columns, func(g int) int { return g })
	if l.genes != nil {
		columns = append(columns,
			optionalText("biotype", func(g int) string { return l.genes[g].Biotype }),
			optionalText("chromosome", func(g int) string { return l.genes[g].Chromosome }),
			export.Integer("start", func(g int) (int, bool) { return l.genes[g].Start, l.genes[g].Start > 0 }),
			export.Integer("end", func(g int) (int, bool) { return l.genes[g].End, l.genes[g].Start > 0 }),
			optionalText("strand", func(g int) string { return l.genes[g].Strand }),
		)
	}
	for _, c := range l.carried {
		if c.Name != "symbol" || l.genes != nil {
			columns = append(columns, optionalText(freeName(columns, c.Name), func(g int) string { return c.Values[g] }))
		}
	}
	return columns
}

// freeName returns name, with input_ before it if the columns have one of that name already.
func freeName(columns []export.Column, name string) string {
	for slices.ContainsFunc(columns, func(c export.Column) bool { return c.Name == name }) {
		name = "input_" + name
	}
	return name
}

// writeBED writes the calls whose genes have a position, sorted by it. A name is gene|contrast|procedure|direction.
func (r *results) writeBED(w io.Writer, l *labels) error {
	var features []*bed.Bed6
	noSpaces := func(s string) string { return strings.Join(strings.Fields(s), "_") }
	for _, call := range r.calls() {
		gene, contrast := int(call.test)/len(r.contrasts), int(call.test)%len(r.contrasts)
		if at, list := l.genes[gene], r.lists[call.list]; at.Start > 0 && at.Chromosome != "" {
			features = append(features, &bed.Bed6{
				Chrom: noSpaces(at.Chromosome), ChromStart: at.Start - 1, ChromEnd: at.End,
				FeatName:   noSpaces(strings.Join([]string{r.ids[gene], r.contrasts[contrast].Name, list.Name, list.directions[call.test].String()}, "|")),
				FeatStrand: map[string]seq.Strand{"+": seq.Plus, "-": seq.Minus}[at.Strand],
			})
		}
	}
	slices.SortStableFunc(features, func(a, b *bed.Bed6) int { return cmp.Or(strings.Compare(a.Chrom, b.Chrom), a.ChromStart-b.ChromStart) })
	buffer := bufio.NewWriter(w)
	writer, err := bed.NewWriter(buffer, 6)
	for i := 0; i < len(features) && err == nil; i++ {
		_, err = writer.Write(features[i])
	}
	return cmp.Or(err, buffer.Flush())
}
