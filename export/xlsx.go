package export

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/xuri/excelize/v2"
)

// writeWorkbook writes one worksheet. Text goes in text cells with the Text
// format, so that SEPT2 stays SEPT2 even when it is edited.
func (t *Table) writeWorkbook(w io.Writer) (err error) {
	if t.Rows >= excelize.TotalRows || len(t.Columns) > excelize.MaxColumns {
		return fmt.Errorf("a table of %d rows and %d columns does not fit in a worksheet; choose another format",
			t.Rows, len(t.Columns))
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	const textFormat = 49
	plain, plainErr := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	bold, boldErr := book.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}})
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err := errors.Join(plainErr, boldErr, err); err != nil {
		return err
	}
	cells := make([]any, len(t.Columns))
	for i, c := range t.Columns {
		cells[i] = excelize.Cell{StyleID: bold, Value: c.Name}
	}
	err = errors.Join(
		sheet.SetColWidth(1, max(1, len(t.Columns)), 18),
		sheet.SetPanes(&excelize.Panes{
			Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight",
		}),
		sheet.SetRow("A1", cells),
	)
	for row := 0; row < t.Rows && err == nil; row++ {
		for i := range t.Columns {
			cells[i] = t.Columns[i].workbookCell(row, plain)
		}
		err = sheet.SetRow(fmt.Sprintf("A%d", row+2), cells)
	}
	if err := errors.Join(err, sheet.Flush()); err != nil {
		return err
	}
	return book.Write(w)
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
