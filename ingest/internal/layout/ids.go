package layout

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// findID picks the column of gene ids, or none: the one that the user names, or
// else the leading column if it may hold ids, or else the likeliest other.
func (r *Roles) findID() (int, error) {
	c := r.columns
	if c.options.ID != "" {
		return c.findColumn("--id", c.options.ID)
	}
	leading := c.leadingColumn()
	if leading >= len(c.Names) {
		return none, nil
	}
	cells := c.grid.Preview(leading)
	looksLikeRowNumbers := heading.IsUnnamed(c.Names[leading]) && celltext.AllWhole(cells)
	switch {
	case r.inSheet[leading]: // It is a sample.
	case c.grid.DeclaresSamples():
		return leading, nil
	case r.numeric[leading] && looksLikeRowNumbers:
		return r.indexOrOtherID(cells), nil
	case r.leadsWithIDs():
		return leading, nil
	case r.leadsWithNumericIDs(cells):
		c.source.Warnf("took the first column, %s, for the gene ids, though it holds numbers; "+
			"if that is wrong, name the ids with --id", words.Quote(c.Names[leading]))
		return leading, nil
	}
	return r.likeliestID(looksLikeRowNumbers), nil
}

// indexOrOtherID settles an unnamed leading column of whole numbers. Row numbers give way to any other ids.
// Numbers that lie too far apart for that are ids themselves, and better ones than symbols, which may repeat.
func (r *Roles) indexOrOtherID(cells []string) int {
	c := r.columns
	leading := c.leadingColumn()
	r.IsSample[leading] = false
	other := r.likeliestID(true)
	if other == leading || other == none || celltext.CountsRows(cells) || celltext.CountFilled(cells) == 0 {
		return other
	}
	otherCells := c.grid.Preview(other)
	name := c.Names[other]
	otherIsWeak := heading.Symbol.Has(name) || !heading.IsID(name) && celltext.HasRepeats(otherCells)
	if otherIsWeak && !celltext.MayNumberRows(cells) && !celltext.HasRepeats(cells) {
		c.source.Warnf("took the unnamed column of numbers, such as %s, for the gene ids; if they only number the "+
			"rows, give --id %s", words.Quote(cells[0]), words.Quote(name))
		return leading
	}
	c.source.Notef("took the unnamed column of numbers, such as %s, for row numbers, and %s for the gene ids; "+
		"if the numbers are the ids, call their column gene_id", words.Quote(cells[0]), words.Quote(name))
	return other
}

// leadsWithIDs reports whether the leading column plainly holds ids.
func (r *Roles) leadsWithIDs() bool {
	leading := r.columns.leadingColumn()
	name := r.columns.Names[leading]
	switch {
	case leading == r.columns.labelColumn, heading.ID.Has(name):
		return true
	case r.numeric[leading]:
		return false
	default:
		return !heading.IsAnnotation(name)
	}
}

// leadsWithNumericIDs reports whether the leading column's numbers are probably ids,
// such as Entrez's: they are whole and distinct, and no other column has a better claim.
func (r *Roles) leadsWithNumericIDs(cells []string) bool {
	c := r.columns
	name := c.Names[c.leadingColumn()]
	switch {
	case heading.IsAnnotation(name), len(c.Names) == 1, celltext.HasRepeats(cells):
		return false
	case !celltext.AllWhole(cells) && !heading.IsID(name):
		return false
	case slices.ContainsFunc(series.Indices(len(c.Names)), r.isNamedAsID):
		return false
	}
	hasTextColumn := slices.Contains(r.numeric, false)
	return r.hasSheet || !hasTextColumn
}

// isNamedAsID reports whether a column's name is that of any kind of id, and is not a sample's.
func (r *Roles) isNamedAsID(column int) bool {
	return !r.inSheet[column] && heading.IsID(r.columns.Names[column])
}

// likeliestID returns the first column of the best kind that the grid has, or none.
func (r *Roles) likeliestID(leadsWithRowNumbers bool) int {
	c := r.columns
	leading := c.leadingColumn()
	isGeneID := func(column int) bool { return heading.ID.Has(c.Names[column]) }
	isText := func(column int) bool { return !r.numeric[column] }
	isUnknownText := func(column int) bool {
		unnamedLeader := column == leading && heading.IsUnnamed(c.Names[column])
		return isText(column) && !heading.IsAnnotation(c.Names[column]) && !unnamedLeader
	}
	isRowNumbers := func(column int) bool { return column == leading && leadsWithRowNumbers }

	for _, isOfKind := range []func(int) bool{isGeneID, r.isNamedAsID, isUnknownText, isRowNumbers, isText} {
		for column := range c.Names {
			if column >= c.emptyColumns && !r.inSheet[column] && isOfKind(column) {
				return column
			}
		}
	}
	return none
}
