package workbook

import (
	"errors"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/xlsx"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// chooseWorksheet returns the wanted worksheet, or else the first that a spreadsheet shows and that is not empty.
func chooseWorksheet(g *grid.Grid, book *xlsx.Book) (xlsx.Sheet, error) {
	s := g.Source
	if g.Options.Worksheet != "" {
		found, err := names.Find("worksheet", g.Options.Worksheet, tabsOf(book.Sheets))
		if err != nil {
			return xlsx.Sheet{}, s.Errorf("%w", err)
		}
		return book.Sheets[found], nil
	}
	var visible, hidden []xlsx.Sheet
	for _, sheet := range book.Sheets {
		switch {
		case isEmptySheet(book, sheet):
		case sheet.Hidden:
			hidden = append(hidden, sheet)
		default:
			visible = append(visible, sheet)
		}
	}
	offered := slices.Concat(visible, hidden)
	if len(offered) == 0 {
		return xlsx.Sheet{}, s.Errorf("the workbook is empty")
	}
	if len(offered) > 1 {
		tellOfOtherWorksheets(g, offered[0], offered[1:])
	}
	return offered[0], nil
}

// tellOfOtherWorksheets warns that only one worksheet is read, and has every refusal of the file say so too.
func tellOfOtherWorksheets(g *grid.Grid, read xlsx.Sheet, others []xlsx.Sheet) {
	which := "first worksheet"
	if !read.Hidden && slices.ContainsFunc(others, func(sheet xlsx.Sheet) bool { return sheet.Hidden }) {
		which = "first visible worksheet"
	}
	remedy := "give --worksheet (--samples-worksheet for the sample sheet), or move that one to the front"
	if g.Purpose.FixedWorksheet {
		remedy = "move that one to the front, or save it as a file of its own"
	}
	name := words.Quote(read.Name)
	advice := "if the data are on " + words.List(tabsOf(others)) + ", " + remedy
	g.Source.OtherWorksheets = ". This is the " + which + ", " + name + "; " + advice
	g.Source.Warnf("read the %s, %s; %s", which, name, advice)
}

func tabsOf(sheets []xlsx.Sheet) []string {
	tabs := make([]string, len(sheets))
	for i, sheet := range sheets {
		tabs[i] = sheet.Name
	}
	return tabs
}

// isEmptySheet reports whether a sheet has no value. A damaged one is not empty, and is refused later.
func isEmptySheet(book *xlsx.Book, sheet xlsx.Sheet) bool {
	hasValue := errors.New("the sheet has a value")
	err := book.EachRow(sheet, func(row xlsx.Row) error {
		if slices.ContainsFunc(row.Cells, func(cell xlsx.Cell) bool { return len(cell.Value) > 0 }) {
			return hasValue
		}
		return nil
	})
	return err == nil
}
