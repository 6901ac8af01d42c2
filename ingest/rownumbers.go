package ingest

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/names"
)

// This file recognises the columns that are left over from saving a table: row numbers, and empty ones.

// madeUpName matches what pandas, R and readr call a column with no name, however often the table was saved.
var madeUpName = regexp.MustCompile(`^(Unnamed[:._ ]+\d+(\.\d+)?|\.\.\.\d+|(__index_)?level_\d+(__)?)$`)

// isUnnamed reports whether a column has no name, or one that a program may have made up.
func isUnnamed(name string) bool {
	return name == "" || rowNumberNames.has(name) || madeUpName.MatchString(name)
}

// countsRows reports whether the cells are 0, 1, 2 … or 1, 2, 3 ….
func countsRows(cells []string) bool {
	if len(cells) == 0 {
		return false
	}
	first := slices.Index([]string{"0", "1"}, cells[0])
	for row, cell := range cells {
		if first < 0 || cell != strconv.Itoa(first+row) {
			return false
		}
	}
	return true
}

// mayNumberRows reports whether whole numbers could be what is left of the row numbers after a filter or a sort.
// Ids such as Entrez's are never 0, and lie much further apart.
func mayNumberRows(cells []string) bool {
	const widestStep = 10
	isLarge := func(cell string) bool {
		number, _ := strconv.Atoi(cell) // A missing cell gives 0.
		return number > widestStep*len(cells)
	}
	return slices.Contains(cells, "0") || !slices.ContainsFunc(cells, isLarge)
}

// skipEmptyColumns passes over the empty columns that stand before the ids.
func (g *grid) skipEmptyColumns() error {
	if g.labelColumn != none || g.declaresSamples() {
		return nil
	}
	hasValue := func(cell string) bool { return !names.MissingSymbol(cell) }
	for column, name := range g.names {
		cells, err := g.rows.preview(column)
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(cells, hasValue) {
			continue
		}
		mayHoldIDs := isIDName(name) || !allNumbers(cells)
		if mayHoldIDs || countFilled(g.names[:column]) == 0 {
			g.emptyColumns = column
		}
		break
	}
	return nil
}

// numbersSampleRows reports whether a column holds row numbers, in a grid with a row for each sample. A gene may be
// called X1 or 1 and have whole counts, so such a name is not enough: the column must also precede every gene.
func (g *grid) numbersSampleRows(column int, precedesSamples, precedesGenes bool) (bool, error) {
	const convincingRun = 4
	name := g.names[column]
	if column == g.labelColumn || madeUpName.MatchString(name) {
		return true, nil
	}
	if !precedesGenes && !isUnnamed(name) {
		return false, nil
	}
	cells, err := g.rows.preview(column)
	if err != nil {
		return false, err
	}
	distinctWhole := allWhole(cells) && !hasRepeats(cells)
	saysSo := isUnnamed(name) && (precedesSamples || indexNames.has(name))
	return saysSo && distinctWhole || countsRows(cells) && len(cells) >= convincingRun, nil
}
