package export

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// A Sheet is a table under its name in a workbook.
type Sheet struct {
	Name  string // At most 31 characters, and none of : \ / ? * [ ].
	Table *Table
}

// WriteWorkbook writes an xlsx file with a worksheet for each sheet. Their names must differ in more than case.
// The header and the first column stay in view, and each column is as wide as its first cells need.
//
// Text goes in text cells with the Text format, so that SEPT2 stays SEPT2 even when it is edited.
func WriteWorkbook(w io.Writer, sheets ...Sheet) error {
	return writeSheets(w, sheets, (*Table).fittedWidths)
}

// writeWorkbook writes the table as the only worksheet, with columns of one width.
func (t *Table) writeWorkbook(w io.Writer) error {
	return writeSheets(w, []Sheet{{Name: "Sheet1", Table: t}}, func(*Table) []int {
		return slices.Repeat([]int{18}, len(t.Columns))
	})
}

func writeSheets(w io.Writer, sheets []Sheet, widths func(*Table) []int) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	for place, sheet := range sheets {
		if err := addSheet(book, place, sheet.Name); err != nil {
			return fmt.Errorf("worksheet %q: %w", sheet.Name, err)
		}
		if err := sheet.fill(book, widths(sheet.Table)); err != nil {
			return err
		}
	}
	return book.Write(w)
}

// addSheet makes the worksheet at a place. A new workbook has the first one already.
func addSheet(book *excelize.File, place int, name string) error {
	if place == 0 {
		return book.SetSheetName(book.GetSheetName(0), name)
	}
	index, err := book.NewSheet(name)
	if err == nil && index != place {
		return errors.New("another one has this name")
	}
	return err
}

// widestColumn is the width, in characters, at which a column's text is wrapped.
const widestColumn = 90

// fittedWidths returns each column's width in characters.
func (t *Table) fittedWidths() []int {
	const rowsSeen, numberWidth, margin = 500, 11, 3
	widths := make([]int, len(t.Columns))
	for i, column := range t.Columns {
		longest := utf8.RuneCountInString(column.Name)
		if column.kind != textKind {
			widths[i] = min(max(longest, numberWidth)+margin, widestColumn)
			continue
		}
		for row := range min(t.Rows, rowsSeen) {
			text, _ := column.text(row)
			longest = max(longest, utf8.RuneCountInString(text))
		}
		widths[i] = min(longest+margin, widestColumn)
	}
	return widths
}

func (s Sheet) fill(book *excelize.File, widths []int) error {
	t := s.Table
	if t.Rows >= excelize.TotalRows || len(t.Columns) > excelize.MaxColumns {
		return fmt.Errorf("a table of %d rows and %d columns does not fit in a worksheet; choose another format",
			t.Rows, len(t.Columns))
	}
	const textFormat = 49
	textStyle := &excelize.Style{NumFmt: textFormat}
	if slices.Contains(widths, widestColumn) {
		textStyle.Alignment = &excelize.Alignment{WrapText: true, Vertical: "top"}
	}
	plain, plainErr := book.NewStyle(textStyle)
	bold, boldErr := book.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}})
	stream, err := book.NewStreamWriter(s.Name)
	if err := errors.Join(plainErr, boldErr, err); err != nil {
		return err
	}
	cells := make([]any, len(t.Columns))
	for i, column := range t.Columns {
		cells[i] = excelize.Cell{StyleID: bold, Value: column.Name}
	}
	err = errors.Join(
		setWidths(stream, widths),
		stream.SetPanes(&excelize.Panes{
			Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight",
		}),
		stream.SetRow("A1", cells),
	)
	for row := 0; row < t.Rows && err == nil; row++ {
		for i := range t.Columns {
			cells[i] = t.Columns[i].workbookCell(row, plain)
		}
		err = stream.SetRow("A"+strconv.Itoa(row+2), cells)
	}
	return errors.Join(err, stream.Flush())
}

// setWidths sets each run of equal widths at once.
func setWidths(stream *excelize.StreamWriter, widths []int) error {
	first := 0
	for last, width := range widths {
		if last+1 < len(widths) && widths[last+1] == width {
			continue
		}
		if err := stream.SetColWidth(first+1, last+1, float64(width)); err != nil {
			return err
		}
		first = last + 1
	}
	return nil
}

func (c *Column) workbookCell(row, textStyle int) any {
	if c.kind == textKind {
		if s, ok := c.text(row); ok {
			return excelize.Cell{StyleID: textStyle, Value: s}
		}
		return nil
	}
	switch v := c.number(row); {
	case math.IsNaN(v):
		return nil
	case math.IsInf(v, 0):
		return string(appendRounded(nil, v))
	case c.kind == flagKind:
		return v != 0
	default:
		return v
	}
}
