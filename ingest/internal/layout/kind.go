package layout

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
)

// A Kind says how a grid lays out its matrix. It converts to the public ingest.Layout.
type Kind string

const (
	genesInRows   Kind = "genes-in-rows"
	samplesInRows Kind = "samples-in-rows"
	long          Kind = "long"
)

// Kind finds the layout. It looks for the sheet's names in the header, and then down the columns.
func (c *Columns) Kind(sheet Sheet) Kind {
	inHeader := 0
	if sheet.Match != nil {
		match := sheet.Match(c.Names)
		if match.Count == len(match.Partners) || c.grid.DeclaresSamples() {
			return genesInRows
		}
		inHeader = match.Count
	}
	column, inColumn := c.sampleColumn(sheet)
	headerWins := inHeader > 0 && inHeader >= inColumn
	if column == none || headerWins {
		return genesInRows
	}
	samples := c.grid.Preview(column)
	if c.looksLong(samples) {
		return long
	}
	return samplesInRows
}

// looksLong reports whether a grid with these cells in its column of samples is a long table: it is
// narrow and a tenth of the cells are repeats, or it has three columns, one of which is named for values.
func (c *Columns) looksLong(samples []string) bool {
	distinct, _ := names.Distinct(samples)
	narrow := len(c.Names) <= 20
	samplesRepeat := 10*len(distinct) <= 9*len(samples)
	if narrow && samplesRepeat {
		return true
	}
	return len(c.Names) == 3 && slices.ContainsFunc(c.Names, heading.Value.Has)
}

// sampleColumn finds the column whose cells name samples, or none, and counts the
// sheet's names among its first cells. Without a sheet it goes by the column's name.
func (c *Columns) sampleColumn(sheet Sheet) (best, matched int) {
	if sheet.Match == nil {
		return heading.Sample.Find(c.Names), 0
	}
	numeric := c.numericColumns()
	best = none
	for column, name := range c.Names {
		namesExpected := heading.Sample.Has(name) || (column == c.leadingColumn() && !heading.IsID(name))
		if numeric[column] && !namesExpected {
			continue
		}
		cells := c.grid.Preview(column)
		match := sheet.Match(cells)
		better := match.Count > matched && match.TellsApart
		winsTie := match.Count == matched && matched > 0 && heading.Sample.Has(name)
		if better || winsTie {
			best, matched = column, match.Count
		}
	}
	return best, matched
}
