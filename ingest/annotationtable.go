package ingest

import (
	"math"
	"slices"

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

// readTable takes the first column for the ids, and describes each gene
// from its first row. Other columns of ids serve as aliases, from every row.
func (a *Annotation) readTable(s *source, options Options) error {
	g := newGrid(s, options, purpose{sheet: true})
	if err := g.openFormat(); err != nil {
		return err
	}
	table, err := g.readAsTable()
	if err != nil {
		return err
	}
	table.File = s.file
	genes, err := genesOfRows(table)
	if err != nil {
		return err
	}
	aliases := slices.DeleteFunc(slices.Clone(table.Columns), func(c Column) bool { return !isIDName(c.Name) })
	for row, described := range genes {
		gene, isNew := a.findOrAdd(table.Columns[0].Values[row])
		if isNew {
			a.genes[gene] = described
		}
		for _, column := range aliases {
			a.byAlias.add(column.Values[row], gene)
		}
	}
	return nil
}

// genesOfRows returns what each row says of its gene. A start and an end that make no sense are left out.
func genesOfRows(table *Table) ([]Gene, error) {
	const farthestEnd = math.MaxInt32 * 1e3
	find := func(known vocabulary) int { return slices.IndexFunc(table.Names(), known.has) }
	symbol, biotype, chromosome := find(symbolNames), find(biotypeNames), find(chromosomeNames)
	if symbol == none && biotype == none && chromosome == none {
		return nil, table.File.errorf("this is neither GTF nor GFF3, and has no column called symbol, "+
			"biotype or chromosome; its columns are %s", words.List(table.Names()))
	}
	starts, err := optionalNumbers(table, find(startNames))
	if err != nil {
		return nil, err
	}
	ends, err := optionalNumbers(table, find(endNames))
	if err != nil {
		return nil, err
	}
	strand := find(strandNames)
	genes := make([]Gene, table.Rows())
	for row := range genes {
		genes[row] = Gene{
			Symbol:     optionalCell(table, row, symbol),
			Biotype:    optionalCell(table, row, biotype),
			Chromosome: optionalCell(table, row, chromosome),
			Strand:     strandSpellings[optionalCell(table, row, strand)],
		}
		start, end := starts[row], ends[row]
		if 1 <= start && start <= end && end < farthestEnd { // NaN fails this.
			genes[row].Start, genes[row].End = int(start), int(end)
		}
	}
	return genes, nil
}

// optionalCell returns a cell, or "" if it is missing or the column is none.
func optionalCell(table *Table, row, column int) string {
	if column == none || names.Missing(table.Columns[column].Values[row]) {
		return ""
	}
	return table.Columns[column].Values[row]
}

// optionalNumbers returns a column's numbers, or zeros if the column is none.
func optionalNumbers(table *Table, column int) ([]float64, error) {
	if column == none {
		return make([]float64, table.Rows()), nil
	}
	return table.Numbers(column)
}
