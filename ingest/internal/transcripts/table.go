package transcripts

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// geneIDNames are what tximport's tables, BioMart and others call the column of genes.
var geneIDNames = heading.Words(`geneid geneids ensemblgeneid ensemblgeneidversion genestableid genestableidversion
	ensgene`)

// readTable reads a table of transcripts and genes, with or without a header, and with its columns in any order.
func (t *transcriptGenes) readTable(wanted []string, encoding string) error {
	table, err := formats.ReadLookupTable(t.source, grid.Options{Encoding: encoding})
	if err != nil {
		return err
	}
	// The first line may be a row like any other, so it stays with the cells until that is known.
	columns := make([][]string, len(table.Columns))
	for k, column := range table.Columns {
		columns[k] = slices.Concat([]string{column.Name}, column.Values)
	}
	transcripts := transcriptColumn(columns, wanted)
	genes, symbols, err := t.geneColumns(columns, transcripts)
	if err != nil {
		return err
	}
	header := table.Names()
	for row, transcript := range columns[transcripts] {
		isHeader := row == 0 && slices.ContainsFunc(header, heading.IsGene) && !hasDigit(transcript)
		if isHeader || names.MissingSymbol(columns[genes][row]) {
			continue
		}
		gene := geneName{id: columns[genes][row]}
		if symbols != none && !names.MissingSymbol(columns[symbols][row]) {
			gene.symbol = columns[symbols][row]
		}
		t.add(transcript, gene)
	}
	return nil
}

// transcriptColumn returns the column in which the wanted transcripts find the most rows; of equals, that in
// which more are as written. Rows count once, since a gene's id is often its transcripts' without their numbers.
func transcriptColumn(columns [][]string, wanted []string) int {
	best, bestScore := 0, []int{0, 0}
	for k, cells := range columns {
		index := newTranscriptIndex(cells)
		rows := map[int]bool{}
		exact := 0
		for _, transcript := range wanted {
			row, how := index.find(transcript)
			if how != notFound {
				rows[row] = true
			}
			if how == asWritten {
				exact++
			}
		}
		score := []int{len(rows), exact}
		if slices.Compare(score, bestScore) > 0 {
			best, bestScore = k, score
		}
	}
	return best
}

// geneColumns finds the genes by their column's name, or else by their ids' form, or else takes the first column
// that is left. Each column starts with what may be its name. symbols may be none.
func (t *transcriptGenes) geneColumns(columns [][]string, transcripts int) (genes, symbols int, err error) {
	others := series.Where(len(columns), func(k int) bool {
		name, cells := columns[k][0], columns[k][1:]
		numbersRows := name == "" && celltext.AllWhole(cells) || heading.IsUnnamed(name) && celltext.CountsRows(cells)
		return k != transcripts && !numbersRows
	})
	if len(others) == 0 {
		return none, none, t.source.Errorf("this is neither GTF nor GFF3, nor a table with a column of transcripts " +
			"and one of genes; give --transcripts one of those")
	}
	first := func(suits func(cells []string) bool) int {
		for _, k := range others {
			if suits(columns[k]) {
				return k
			}
		}
		return none
	}
	named := func(known heading.Vocabulary) int {
		return first(func(cells []string) bool { return known.Has(cells[0]) })
	}
	symbols = named(heading.Symbol)
	byForm := first(func(cells []string) bool { return mostlyGeneAccessions(cells[1:]) })
	for _, genes := range []int{named(geneIDNames), byForm, named(heading.Words(`gene genes`)), named(heading.Entrez)} {
		if genes != none {
			return genes, symbols, nil
		}
	}
	if symbols != none {
		return symbols, none, nil
	}
	if len(others) > 1 {
		t.source.Warnf("took column %d for the genes (%s); if they are in another, call that gene_id in a header",
			others[0]+1, words.Examples(columns[others[0]]))
	}
	return others[0], none, nil
}
