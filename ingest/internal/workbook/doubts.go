package workbook

import (
	"fmt"

	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/ingest/internal/xlsx"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// doubtfulCells finds the cells of a worksheet whose stored value is not what a spreadsheet would show.
type doubtfulCells struct {
	// A program that writes formulas cannot work them out. It stores no result, or else 0 for each.
	withoutResult cellTally
	zeroResults   int
	otherResults  int

	columns []numberKinds
}

// numberKinds tells a column's dates from its other numbers. Where the decimal mark is a comma, 1.5 is typed as 1 May.
type numberKinds struct {
	dates  cellTally
	others int
}

// A cellTally counts cells, and keeps the place of the first.
type cellTally struct{ count, row, column int }

func (t *cellTally) add(row int, cell xlsx.Cell) {
	if t.count == 0 {
		t.row, t.column = row, cell.Column+1
	}
	t.count++
}

func (t *cellTally) place() string { return fmt.Sprintf("row %d, column %d", t.row, t.column) }

func (d *doubtfulCells) examine(book *xlsx.Book, row int, cell xlsx.Cell) {
	switch {
	case !cell.IsFormula:
	case cell.LacksResult():
		d.withoutResult.add(row, cell)
	case cell.IsNumber() && string(cell.Value) == "0":
		d.zeroResults++
	default:
		d.otherResults++
	}
	if cell.Column == 0 || !cell.IsNumber() { // The first column is read as it is shown.
		return
	}
	for len(d.columns) <= cell.Column {
		d.columns = append(d.columns, numberKinds{})
	}
	if book.ShowsDate(cell) {
		d.columns[cell.Column].dates.add(row, cell)
	} else {
		d.columns[cell.Column].others++
	}
}

func (d *doubtfulCells) formulasAreAllZero() bool { return d.zeroResults > 0 && d.otherResults == 0 }

func (d *doubtfulCells) warn(s *source.Source) {
	if d.withoutResult.count > 0 {
		s.Warnf("read %s as missing, as in %s, since the file holds no result; "+
			"recalculate the workbook in a spreadsheet, and save it",
			words.Count(d.withoutResult.count, "formula"), d.withoutResult.place())
	}
	strayDates, example := 0, ""
	for _, column := range d.columns {
		if column.dates.count == 0 || column.others == 0 {
			continue
		}
		strayDates += column.dates.count
		if example == "" {
			example = column.dates.place()
		}
	}
	if strayDates > 0 {
		s.Warnf("it has %s among plain numbers, as in %s. A date is read as its count of days, such as 45413; "+
			"if a spreadsheet made it of a number such as 1.5, correct it", words.Count(strayDates, "date"), example)
	}
}
