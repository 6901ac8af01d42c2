package ingest

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The columns of a table of annotation, beside symbolNames.
var (
	biotypeNames    = vocabularyOf(`biotype genebiotype genetype type typeofgene`)
	chromosomeNames = vocabularyOf(`chr chrom chromosome chromosomename chromosomescaffoldname seqname seqnames contig`)
	startNames      = vocabularyOf(`start startposition genestart genestartbp`)
	endNames        = vocabularyOf(`end stop endposition geneend geneendbp`)
	strandNames     = vocabularyOf(`strand`)
)

// strandSpellings include BioMart's 1 and -1.
var strandSpellings = map[string]string{"+": "+", "1": "+", "-": "-", "-1": "-"}

// readTable reads a gene from each row, and keys them on the likeliest column of ids (annotationkey.go).
func (a *Annotation) readTable(s *source, options Options) error {
	g := newGrid(s, options, purpose{sheet: true, fixedWorksheet: true})
	if err := g.openFormat(); err != nil {
		return err
	}
	table, err := g.readAsTable()
	if err != nil {
		return err
	}
	table.File, table.otherWorksheets = s.file, s.otherWorksheets
	a.genes, err = genesOfRows(table)
	if err != nil || len(a.genes) == 0 {
		return err
	}
	a.findKeys(table)
	if len(a.keys) == 0 {
		return s.errorf("none of its columns, %s, holds gene ids; add one, and call it gene_id",
			words.List(table.Names()))
	}
	a.keyOn(0)
	return nil
}

// genesOfRows returns what each row says of its gene. A start and an end that make no sense are left out.
func genesOfRows(table *Table) ([]Gene, error) {
	const farthestEnd = math.MaxInt32 * 1e3
	find := func(known vocabulary) int { return slices.IndexFunc(table.Names(), known.has) }
	symbol, biotype, chromosome := find(symbolNames), find(biotypeNames), find(chromosomeNames)
	if symbol == none && biotype == none && chromosome == none {
		return nil, table.File.errorf("this is neither GTF nor GFF3, and has no column called symbol, "+
			"biotype or chromosome; its columns are %s%s", words.List(table.Names()), table.otherWorksheets)
	}
	starts, err := positions(table, find(startNames))
	if err != nil {
		return nil, err
	}
	ends, err := positions(table, find(endNames))
	if err != nil {
		return nil, err
	}
	strand := find(strandNames)
	symbols := symbolsOf(table, symbol)
	genes := make([]Gene, table.Rows())
	for row := range genes {
		genes[row] = Gene{
			Symbol:     symbols[row],
			Biotype:    optionalCell(table, row, biotype),
			Chromosome: optionalCell(table, row, chromosome),
			Strand:     strandSpellings[optionalCell(table, row, strand)],
		}
		start, end := starts[row], ends[row]
		areWhole := start == math.Trunc(start) && end == math.Trunc(end) // NaN is not.
		if areWhole && 1 <= start && start <= end && end < farthestEnd {
			genes[row].Start, genes[row].End = int(start), int(end)
		}
	}
	return genes, nil
}

// symbolsOf returns a column's symbols, with "" for those that are missing or if the column is none.
// A word such as nan is a gene's symbol, unless it fills more rows than one gene could.
func symbolsOf(table *Table, column int) []string {
	symbols := make([]string, table.Rows())
	if column == none {
		return symbols
	}
	cells := table.Columns[column].Values
	rowsWith := map[string]int{}
	for _, cell := range cells {
		if names.Missing(cell) {
			rowsWith[cell]++
		}
	}
	mostOfOneGene := max(2, len(cells)/1000)
	for row, cell := range cells {
		if !names.MissingSymbol(cell) && rowsWith[cell] <= mostOfOneGene {
			symbols[row] = cell
		}
	}
	return symbols
}

// optionalCell returns a cell, or "" if it is missing or the column is none.
func optionalCell(table *Table, row, column int) string {
	if column == none || names.Missing(table.Columns[column].Values[row]) {
		return ""
	}
	return table.Columns[column].Values[row]
}

// inThousands matches a position whose digits are grouped. A position is whole, so neither mark can be decimal.
var inThousands = regexp.MustCompile(`^[1-9]\d{0,2}([.,]\d{3})+$`)

// positions returns a column's numbers, or zeros if the column is none.
func positions(table *Table, column int) ([]float64, error) {
	if column == none {
		return make([]float64, table.Rows()), nil
	}
	cells := table.Columns[column].Values
	hasDecimals := func(cell string) bool { return !isWhole(cell) && !inThousands.MatchString(cell) }
	if !slices.ContainsFunc(cells, hasDecimals) {
		withoutMarks := strings.NewReplacer(".", "", ",", "")
		for row, cell := range cells {
			cells[row] = withoutMarks.Replace(cell)
		}
	}
	return table.Numbers(column)
}
