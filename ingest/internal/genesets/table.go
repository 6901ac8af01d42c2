package genesets

import (
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The headings of a table's sets and of its genes. An earlier vocabulary wins.
var (
	setHeadings = []heading.Vocabulary{
		heading.Words(`gsname set setname geneset genesetname term termname pathway pathwayname signature`),
		heading.Words(`gsid setid termid pathwayid go goid goall module celltype cluster`),
		heading.Words(`ont source tf regulator`),
	}
	geneHeadings = []heading.Vocabulary{
		heading.Symbol,
		heading.Words(`gene genes geneid target targetgene member`),
		heading.Entrez,
		heading.Words(`ncbigene ensembl ensemblid ensemblgene ensemblgeneid probe probeid feature`),
	}
)

const addHeader = "add a first line that calls the column of sets term, and that of genes gene"

// namedColumns returns the columns that a header gives to sets and to genes. Either may be none.
func namedColumns(header []string) (set, gene int) {
	find := func(ranked []heading.Vocabulary) int {
		for _, known := range ranked {
			if index := known.Find(header); index != none {
				return index
			}
		}
		return none
	}
	return find(setHeadings), find(geneHeadings)
}

func (f *file) readTable(head [][]string) ([]Set, error) {
	header := f.cells(0)
	if f.rows > 1 && len(f.cells(1)) == len(header)+1 && len(head[1]) > len(header) { // R leaves its row names unnamed.
		header = slices.Concat([]string{""}, header)
	}
	set, gene := namedColumns(header)
	if set == none || gene == none {
		return f.readUnnamed(head)
	}
	set = f.varyingSets(header, set)
	f.source.File.Format = fmt.Sprintf("a table of sets in %s and genes in %s",
		words.Quote(header[set]), words.Quote(header[gene]))
	pair, err := f.twoColumns(1, len(header), set, gene)
	if err != nil {
		return nil, err
	}
	return f.group(pair[0], pair[1])
}

// varyingSets returns the best column of sets that has more than one value, or else the given one.
func (f *file) varyingSets(header []string, given int) int {
	header = slices.Clone(header)
	for set := given; set != none; set, _ = namedColumns(header) {
		for row := 2; row < f.rows; row++ {
			if cells := column([][]string{f.cells(row - 1), f.cells(row)}, set); cells[0] != cells[1] {
				return set
			}
		}
		header[set] = ""
	}
	return given
}

// readUnnamed reads a table of two columns, and perhaps weights, whose header does not name both, if it has one.
func (f *file) readUnnamed(head [][]string) ([]Set, error) {
	width := len(head[0])
	isPair := width == 2 || width == 3 && areWeights(column(head[1:], 2))
	if !isPair || head[0][0] == "" || len(head[len(head)-1]) > width { // An unnamed first column numbers the rows.
		return nil, f.source.Errorf("it looks like a table with a row for each set and gene, "+
			"but it does not say which columns those are; %s", addHeader)
	}
	pair, err := f.twoColumns(0, width, 0, 1)
	if err != nil {
		return nil, err
	}
	set, gene := namedColumns(head[0][:2])
	recurs := slices.Contains(pair[0][1:], pair[0][0]) || slices.Contains(pair[1][1:], pair[1][0]) // TF and SET are genes.
	hasHeader := !recurs && (set != none || gene != none || width == 3 && !celltext.IsNumber(head[0][2]))
	if hasHeader {
		pair = [2][]string{pair[0][1:], pair[1][1:]}
	}
	switch {
	case hasHeader && gene != none:
		set = 1 - gene
	case !hasHeader || set == none:
		set = columnOfSets(pair)
	}
	if set == none {
		return nil, f.source.Errorf("cannot tell which of its columns has the sets, and which the genes; %s", addHeader)
	}
	f.source.File.Format = fmt.Sprintf("a table of sets in column %d and genes in column %d", set+1, 2-set)
	return f.group(pair[set], pair[1-set])
}

// areWeights tells weights from Entrez ids, which are whole and above 1.
func areWeights(cells []string) bool {
	areOnes := series.Count(cells, "1") == len(cells)
	return len(cells) > 0 && celltext.AllNumbers(cells) && (areOnes || !celltext.AllWhole(cells))
}

// columnOfSets returns the one of two columns whose cells read like names of sets. Failing that, the sets are
// far fewer than the genes, or have their rows together. If those signs disagree, it returns none.
func columnOfSets(pair [2][]string) int {
	var kinds [2]int
	var wordy, together [2]bool
	for i, cells := range pair {
		distinct, codes := names.Distinct(cells)
		kinds[i] = len(distinct)
		wordy[i] = mostly(distinct[:min(len(distinct), judgedRows)], isSetName)
		together[i] = len(distinct) < len(cells) && slices.IsSorted(codes)
	}
	if wordy[0] != wordy[1] {
		return slices.Index(wordy[:], true)
	}
	hasSign := func(i int) bool { return 2*kinds[i] <= kinds[1-i] || together[i] && !together[1-i] }
	signs := []bool{hasSign(0), hasSign(1)}
	if signs[0] == signs[1] {
		return none
	}
	return slices.Index(signs, true)
}

// twoColumns returns two columns of the rows from the given one on, which must not be wider than the table.
func (f *file) twoColumns(from, width, one, other int) ([2][]string, error) {
	const tasks = 64
	rows := f.rows - from
	pair := [2][]string{make([]string, rows), make([]string, rows)}
	return pair, parallel.Each(tasks, func(task int) error {
		for i := task * rows / tasks; i < (task+1)*rows/tasks; i++ {
			cells := f.cells(from + i)
			if len(cells) <= max(one, other) || len(trimmed(cells)) > width {
				return f.source.Errorf("%s has %s, but the table has %s; give one set and one gene in each row",
					f.place(from+i), words.Count(len(cells), "cell"), words.Count(width, "column"))
			}
			pair[0][i], pair[1][i] = cells[one], cells[other]
		}
		return nil
	})
}

// group collects the genes of each set. It is given the last rows of the file, and a gene there must have a set.
func (f *file) group(setNames, genes []string) ([]Set, error) {
	for i, name := range setNames {
		if (name == "" || name == "NA") && !names.MissingSymbol(genes[i]) {
			return nil, f.source.Errorf("%s has the gene %s but no set; fill each set's name down its rows, "+
				"and drop the rows whose set is NA", f.place(f.rows-len(genes)+i), words.Quote(genes[i]))
		}
	}
	if mostly(genes[:min(len(genes), judgedRows)], isList) {
		return nil, f.source.Errorf("its column of genes holds lists or phrases, such as %s; give one gene in each row",
			words.Quote(genes[slices.IndexFunc(genes, isList)]))
	}
	distinct, codes := names.Distinct(setNames)
	var sets []Set
	for code, rows := range series.Members(codes, len(distinct)) {
		if name := distinct[code]; name != "" && name != "NA" {
			sets = append(sets, Set{Name: name, Genes: slices.DeleteFunc(series.Pick(genes, rows), names.MissingSymbol)})
		}
	}
	return sets, nil
}
