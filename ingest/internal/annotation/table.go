package annotation

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The columns of a table of annotation, beside that of the symbols.
var (
	biotypeNames    = heading.Words(`biotype genebiotype genetype type typeofgene`)
	chromosomeNames = heading.Words(`chr chrom chromosome chromosomename chromosomescaffoldname seqname seqnames contig`)
	startNames      = heading.Words(`start startposition genestart genestartbp`)
	endNames        = heading.Words(`end stop endposition geneend geneendbp`)
	strandNames     = heading.Words(`strand`)
)

// strandSpellings include BioMart's 1 and -1.
var strandSpellings = map[string]string{"+": "+", "1": "+", "-": "-", "-1": "-"}

// readTable reads a gene from each row, and keys them on the likeliest column of ids.
func (a *Catalog) readTable(s *source.Source, options grid.Options) error {
	table, err := formats.ReadLookupTable(s, options)
	if err != nil {
		return err
	}
	table.Origin.DecimalOption = "" // --decimal is about values, and positions are whole.
	a.genes, err = genesOfRows(s, table)
	if err != nil || len(a.genes) == 0 {
		return err
	}
	if symbol := heading.Symbol.Find(table.Names()); symbol != none {
		a.symbolColumn = table.Columns[symbol].Name
	}
	a.findKeys(table)
	if len(a.keys) == 0 {
		return s.Errorf("none of its columns, %s, holds gene ids; add one, and call it gene_id",
			words.List(table.Names()))
	}
	a.keyOn(0)
	return nil
}

// genesOfRows returns what each row says of its gene. A start and an end that make no sense are left out.
func genesOfRows(s *source.Source, table *grid.Table) ([]Gene, error) {
	const farthestEnd = math.MaxInt32 * 1e3
	find := func(known heading.Vocabulary) int { return known.Find(table.Names()) }
	symbol, biotype, chromosome := find(heading.Symbol), find(biotypeNames), find(chromosomeNames)
	if symbol == none && biotype == none && chromosome == none {
		return nil, s.Errorf("this is neither GTF nor GFF3, and has no column called symbol, "+
			"biotype or chromosome; its columns are %s", words.List(table.Names()))
	}
	starts, err := positions(s, table, find(startNames))
	if err != nil {
		return nil, err
	}
	ends, err := positions(s, table, find(endNames))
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
func symbolsOf(table *grid.Table, column int) []string {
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
func optionalCell(table *grid.Table, row, column int) string {
	if column == none || names.Missing(table.Columns[column].Values[row]) {
		return ""
	}
	return table.Columns[column].Values[row]
}

// inThousands matches a position whose digits are grouped. A position is whole, so neither mark can be decimal.
var inThousands = regexp.MustCompile(`^[1-9]\d{0,2}([.,]\d{3})+$`)

// positions returns a column's numbers, or zeros if the column is none.
func positions(s *source.Source, table *grid.Table, column int) ([]float64, error) {
	if column == none {
		return make([]float64, table.Rows()), nil
	}
	cells := table.Columns[column].Values
	hasDecimals := func(cell string) bool { return !celltext.IsWhole(cell) && !inThousands.MatchString(cell) }
	if !slices.ContainsFunc(cells, hasDecimals) {
		withoutMarks := strings.NewReplacer(".", "", ",", "")
		for row, cell := range cells {
			cells[row] = withoutMarks.Replace(cell)
		}
	}
	return table.Origin.Numbers(s.File, column, table.Columns[column])
}
