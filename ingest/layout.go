package ingest

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
)

// findLayout says how the grid lays out its matrix. A read counter's
// file has genes in rows; for any other, the user's word comes first.
func (g *grid) findLayout(sheet *Table) (Layout, error) {
	oneSample, err := g.recogniseCounts()
	switch {
	case err != nil:
		return "", err
	case oneSample:
		return GenesInRows, nil
	case g.options.Layout != "":
		return g.options.Layout, nil
	}
	return g.layoutFromNames(sheet)
}

// layoutFromNames looks for the sheet's names in the header, and then down the columns.
func (g *grid) layoutFromNames(sheet *Table) (Layout, error) {
	inHeader := 0
	if sheet.namesSamples() {
		match, err := bestMatching(sheet, g.names, g.options.SampleColumn)
		if err != nil {
			return "", err
		}
		if match.count == sheet.Rows() || g.declaresSamples() {
			return GenesInRows, nil
		}
		inHeader = match.count
	}
	column, inColumn, err := g.sampleColumn(sheet)
	if err != nil {
		return "", err
	}
	headerWins := inHeader > 0 && inHeader >= inColumn
	if column == none || headerWins {
		return GenesInRows, nil
	}
	samples, err := g.rows.preview(column)
	if err != nil {
		return "", err
	}
	if g.looksLong(samples) {
		return Long, nil
	}
	return SamplesInRows, nil
}

// looksLong reports whether a grid with these cells in its column of samples is a long table: it is
// narrow and a tenth of the cells are repeats, or it has three columns, one of which is named for values.
func (g *grid) looksLong(samples []string) bool {
	distinct, _ := names.Distinct(samples)
	narrow := len(g.names) <= 20
	samplesRepeat := 10*len(distinct) <= 9*len(samples)
	if narrow && samplesRepeat {
		return true
	}
	return len(g.names) == 3 && slices.ContainsFunc(g.names, valueNames.has)
}

// sampleColumn finds the column whose cells name samples, or none, and counts the
// sheet's names among its first cells. Without a sheet it goes by the column's name.
func (g *grid) sampleColumn(sheet *Table) (best, matched int, err error) {
	if !sheet.namesSamples() {
		return slices.IndexFunc(g.names, sampleNames.has), 0, nil
	}
	numeric, err := g.numericColumns()
	if err != nil {
		return none, 0, err
	}
	best = none
	for column, name := range g.names {
		namesExpected := sampleNames.has(name) || (column == g.leadingColumn() && !isIDName(name))
		if numeric[column] && !namesExpected {
			continue
		}
		cells, err := g.rows.preview(column)
		if err != nil {
			return none, 0, err
		}
		match, err := bestMatching(sheet, cells, g.options.SampleColumn)
		if err != nil {
			return none, 0, err
		}
		better := match.count > matched && mostlyDistinct(sheet.Columns[match.column].Values)
		winsTie := match.count == matched && matched > 0 && sampleNames.has(name)
		if better || winsTie {
			best, matched = column, match.count
		}
	}
	return best, matched, nil
}
