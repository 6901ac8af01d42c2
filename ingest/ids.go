package ingest

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// findID picks the column of gene ids, or none: the one that the user names, or
// else the leading column if it may hold ids, or else the likeliest other.
func (r *roles) findID() (int, error) {
	g := r.grid
	if g.options.ID != "" {
		return g.findColumn("--id", g.options.ID)
	}
	leading := g.leadingColumn()
	if leading >= len(g.names) {
		return none, nil
	}
	cells, err := g.rows.preview(leading)
	if err != nil {
		return none, err
	}
	looksLikeRowNumbers := isUnnamed(g.names[leading]) && allWhole(cells)
	switch {
	case r.inSheet[leading]: // It is a sample.
	case g.declaresSamples():
		return leading, nil
	case r.numeric[leading] && looksLikeRowNumbers:
		return r.indexOrOtherID(cells)
	case r.leadsWithIDs():
		return leading, nil
	case r.leadsWithNumericIDs(cells):
		g.source.warnf("took the first column, %s, for the gene ids, though it holds numbers; "+
			"if that is wrong, name the ids with --id", words.Quote(g.names[leading]))
		return leading, nil
	}
	return r.likeliestID(looksLikeRowNumbers), nil
}

// indexOrOtherID settles an unnamed leading column of whole numbers. Row numbers give way to any other ids.
// Numbers that lie too far apart for that are ids themselves, and better ones than symbols, which may repeat.
func (r *roles) indexOrOtherID(cells []string) (int, error) {
	g := r.grid
	leading := g.leadingColumn()
	r.sample[leading] = false
	other := r.likeliestID(true)
	if other == leading || other == none || countsRows(cells) || countFilled(cells) == 0 {
		return other, nil
	}
	otherCells, err := g.rows.preview(other)
	if err != nil {
		return none, err
	}
	name := g.names[other]
	otherIsWeak := symbolNames.has(name) || !isIDName(name) && hasRepeats(otherCells)
	if otherIsWeak && !mayNumberRows(cells) && !hasRepeats(cells) {
		g.source.warnf("took the unnamed column of numbers, such as %s, for the gene ids; if they only number the "+
			"rows, give --id %s", words.Quote(cells[0]), words.Quote(name))
		return leading, nil
	}
	g.source.notef("took the unnamed column of numbers, such as %s, for row numbers, and %s for the gene ids; "+
		"if the numbers are the ids, call their column gene_id", words.Quote(cells[0]), words.Quote(name))
	return other, nil
}

// leadsWithIDs reports whether the leading column plainly holds ids.
func (r *roles) leadsWithIDs() bool {
	leading := r.grid.leadingColumn()
	name := r.grid.names[leading]
	switch {
	case leading == r.grid.labelColumn, idNames.has(name):
		return true
	case r.numeric[leading]:
		return false
	default:
		return !isAnnotationName(name)
	}
}

// leadsWithNumericIDs reports whether the leading column's numbers are probably ids,
// such as Entrez's: they are whole and distinct, and no other column has a better claim.
func (r *roles) leadsWithNumericIDs(cells []string) bool {
	g := r.grid
	name := g.names[g.leadingColumn()]
	switch {
	case isAnnotationName(name), len(g.names) == 1, hasRepeats(cells):
		return false
	case !allWhole(cells) && !isIDName(name):
		return false
	case slices.ContainsFunc(series.Indices(len(g.names)), r.isNamedAsID):
		return false
	}
	hasTextColumn := slices.Contains(r.numeric, false)
	return r.hasSheet || !hasTextColumn
}

// isNamedAsID reports whether a column's name is that of any kind of id, and is not a sample's.
func (r *roles) isNamedAsID(column int) bool {
	return !r.inSheet[column] && isIDName(r.grid.names[column])
}

// likeliestID returns the first column of the best kind that the grid has, or none.
func (r *roles) likeliestID(leadsWithRowNumbers bool) int {
	g := r.grid
	leading := g.leadingColumn()
	isGeneID := func(column int) bool { return idNames.has(g.names[column]) }
	isText := func(column int) bool { return !r.numeric[column] }
	isUnknownText := func(column int) bool {
		unnamedLeader := column == leading && isUnnamed(g.names[column])
		return isText(column) && !isAnnotationName(g.names[column]) && !unnamedLeader
	}
	isRowNumbers := func(column int) bool { return column == leading && leadsWithRowNumbers }

	for _, isOfKind := range []func(int) bool{isGeneID, r.isNamedAsID, isUnknownText, isRowNumbers, isText} {
		for column := range g.names {
			if column >= g.emptyColumns && !r.inSheet[column] && isOfKind(column) {
				return column
			}
		}
	}
	return none
}
