// Package workbook makes a grid of one worksheet of an Excel workbook, and warns of cells that may not be what
// the spreadsheet shows. Package xlsx decodes the file.
package workbook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/dialect"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/ingest/internal/xlsx"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Recognise recognises a zip archive, which an xlsx file is.
func Recognise(s *source.Source) bool { return s.StartsWith("PK\x03\x04") }

// Open reads a worksheet as tab-separated text, a line for each row, so
// that titles and headers are found as in any table.
func Open(g *grid.Grid) error {
	s := g.Source
	s.File.Format = "xlsx"
	content, err := s.RandomAccess()
	if err != nil {
		return err
	}
	text := &worksheetText{source: s}
	err = s.Guard(func() error { return text.read(content, g) })
	if err != nil {
		return err
	}
	decimal := g.Options.Decimal
	if decimal == "" && !text.hasCommas {
		decimal = "point"
	}
	return delimited.OpenTabbed(g, text, decimal, dialect.All)
}

// A worksheetText holds a worksheet's rows until the widest is known. It then reads as
// lines of equal width, which the text reader turns back into the same cells.
type worksheetText struct {
	source    *source.Source
	book      *xlsx.Book
	rows      []worksheetRow // Those that are not yet read.
	width     int
	size      int64 // In bytes.
	hasCommas bool

	doubts      doubtfulCells
	dropResults bool // What is stored as the formulas' results is none.

	line bytes.Buffer // The row that is being stored, or later read.
}

// A worksheetRow is the text of a row as far as its last cell.
type worksheetRow struct {
	text []byte
	tabs int
}

// read takes in the wanted worksheet, or else the first.
func (w *worksheetText) read(content *io.SectionReader, g *grid.Grid) (err error) {
	w.book, err = xlsx.Open(content)
	switch {
	case errors.Is(err, xlsx.ErrNoWorkbook):
		return w.source.Errorf("this is a zip archive, but no xlsx workbook; unpack it, or save it as xlsx")
	case errors.Is(err, xlsx.ErrTooLarge):
		return w.source.Errorf("the workbook claims to unpack to far more than its size, "+
			"or to more than the limit of %d GB; save the table as text", limit.Buffered>>30)
	case err != nil:
		return err
	}
	sheet, err := chooseWorksheet(g, w.book)
	if err != nil {
		return err
	}
	err = parallel.Each(2, func(task int) error {
		if task == 0 {
			return w.book.EachRow(sheet, w.add)
		}
		return w.book.CheckOthers(sheet)
	})
	formulasAreAllZero := w.doubts.zeroResults > 0 && w.doubts.otherResults == 0
	if err == nil && w.book.NeedsCalculating && formulasAreAllZero {
		*w = worksheetText{source: w.source, book: w.book, dropResults: true}
		err = w.book.EachRow(sheet, w.add)
	}
	w.doubts.warn(w.source)
	w.book = nil // Its strings can go.
	w.line.Reset()
	return err
}

// add stores a row, after blank ones for any that the worksheet leaves out.
func (w *worksheetText) add(row xlsx.Row) error {
	const mostCells = limit.Buffered / 32
	w.line.Reset()
	tabs := 0
	for _, cell := range row.Cells {
		for ; tabs < cell.Column; tabs++ {
			w.line.WriteByte('\t')
		}
		if cell.IsFormula && w.dropResults {
			cell.Value = nil
		}
		w.doubts.examine(w.book, row.Number, cell)
		if cell.Column == 0 {
			cell.Value = []byte(w.label(cell))
		}
		writeField(&w.line, cell.Value)
		if w.line.Len() > limit.Line {
			return source.ErrTooLarge
		}
	}
	for len(w.rows) < row.Number-1 {
		w.rows = append(w.rows, worksheetRow{})
	}
	w.rows = append(w.rows, worksheetRow{bytes.Clone(w.line.Bytes()), tabs})
	w.width = max(w.width, tabs+1)
	w.size += int64(w.line.Len())
	w.hasCommas = w.hasCommas || bytes.IndexByte(w.line.Bytes(), ',') >= 0
	if len(w.rows)*w.width > mostCells || w.size > limit.Buffered {
		return w.source.Errorf("the worksheet has more than the limit of %s cells or %d GB, counting the empty ones "+
			"before its last row and column; save the table as text", words.Int(mostCells), limit.Buffered>>30)
	}
	return nil
}

// label returns a cell of the first column. If it is stored as a whole number, that is what
// the spreadsheet shows: it keeps the zeros of 01005, and shows a symbol that became a date.
func (w *worksheetText) label(cell xlsx.Cell) string {
	stored, shown := string(cell.Value), w.book.Shown(cell)
	bare := celltext.Trim(shown)
	isReformattedNumber := shown != stored && celltext.IsNumber(bare) && !celltext.IsWhole(bare) // Such as 1,005.00.
	if isReformattedNumber {
		return stored
	}
	return shown
}

var breaksToSpaces = strings.NewReplacer("\r", " ", "\n", " ", "\x00", " ")

// writeField writes a cell on one line, in quotes if it needs them.
func writeField(line *bytes.Buffer, cell []byte) {
	needsCare := func(b byte) bool { return b < '-' || b > '9' } // Any but the bytes of a plain number.
	if !slices.ContainsFunc(cell, needsCare) {
		line.Write(cell)
		return
	}
	field := spreadsheet.Escape(breaksToSpaces.Replace(string(cell)))
	if strings.ContainsAny(field, "\t\"") {
		field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
	}
	line.WriteString(field)
}

// Read gives the lines, and lets go of each row that it has given.
func (w *worksheetText) Read(buffer []byte) (int, error) {
	if err := w.source.Context.Err(); err != nil {
		return 0, err
	}
	if w.line.Len() == 0 && len(w.rows) > 0 {
		row := w.rows[0]
		w.rows[0] = worksheetRow{}
		w.rows = w.rows[1:]
		w.line.Write(row.text)
		for range w.width - 1 - row.tabs {
			w.line.WriteByte('\t')
		}
		w.line.WriteByte('\n')
	}
	return w.line.Read(buffer)
}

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
type cellTally struct {
	count int
	place string
}

func (t *cellTally) add(row int, cell xlsx.Cell) {
	if t.count == 0 {
		t.place = fmt.Sprintf("row %d, column %d", row, cell.Column+1)
	}
	t.count++
}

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

func (d *doubtfulCells) warn(s *source.Source) {
	if d.withoutResult.count > 0 {
		s.Warnf("read %s as missing, as in %s, since the file holds no result; "+
			"recalculate the workbook in a spreadsheet, and save it",
			words.Count(d.withoutResult.count, "formula"), d.withoutResult.place)
	}
	strayDates, example := 0, ""
	for _, column := range d.columns {
		if column.others > 0 {
			strayDates += column.dates.count
			example = cmp.Or(example, column.dates.place)
		}
	}
	if strayDates > 0 {
		s.Warnf("it has %s among plain numbers, as in %s. A date is read as its count of days, such as 45413; "+
			"if a spreadsheet made it of a number such as 1.5, correct it", words.Count(strayDates, "date"), example)
	}
}
