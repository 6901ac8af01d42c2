package export

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// frozenPanes keeps the header and the first column in view.
const frozenPanes = `<sheetViews><sheetView workbookViewId="0">` +
	`<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>` +
	`</sheetView></sheetViews>`

// writeSheet writes the XML of a worksheet, a few rows at a time.
func (t *Table) writeSheet(w io.Writer, widths []int) error {
	const bytesAtOnce = 256 << 10
	letters := make([]string, len(t.Columns))
	for i := range letters {
		letters[i] = columnLetters(i)
	}
	style := textStyle
	if slices.Contains(widths, widestColumn) {
		style = wrappedStyle
	}
	lastCell := columnLetters(max(len(letters)-1, 0)) + strconv.Itoa(t.Rows+1)
	text := fmt.Appendf(nil, `<worksheet xmlns="%s"><dimension ref="A1:%s"/>%s`, sheetSpace, lastCell, frozenPanes)
	text = appendWidths(text, widths)

	text = append(text, `<sheetData><row r="1">`...)
	for i, column := range t.Columns {
		text = address{letters[i], "1"}.appendText(text, column.Name, headerStyle)
	}
	text = append(text, `</row>`...)
	for row := range t.Rows {
		number := strconv.Itoa(row + 2)
		text = appendAll(text, `<row r="`, number, `">`)
		for i := range t.Columns {
			text = t.Columns[i].appendSheetCell(text, row, address{letters[i], number}, style)
		}
		text = append(text, `</row>`...)
		if len(text) < bytesAtOnce {
			continue
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		text = text[:0]
	}
	_, err := w.Write(append(text, `</sheetData></worksheet>`...))
	return err
}

// columnLetters names the columns from 0 on: A to Z, AA, AB and so on.
func columnLetters(column int) string {
	last := string(rune('A' + column%26))
	if column < 26 {
		return last
	}
	return columnLetters(column/26-1) + last
}

// appendWidths sets each run of equal widths at once.
func appendWidths(text []byte, widths []int) []byte {
	if len(widths) == 0 {
		return text
	}
	text = append(text, `<cols>`...)
	first := 0
	for last, width := range widths {
		if last+1 < len(widths) && widths[last+1] == width {
			continue
		}
		text = fmt.Appendf(text, `<col min="%d" max="%d" width="%d" customWidth="1"/>`, first+1, last+1, width)
		first = last + 1
	}
	return append(text, `</cols>`...)
}

func appendAll(text []byte, pieces ...string) []byte {
	for _, piece := range pieces {
		text = append(text, piece...)
	}
	return text
}

// An address is a cell's place, such as B and 12.
type address struct{ column, row string }

// appendSheetCell appends a row's cell, unless it is missing.
func (c *Column) appendSheetCell(text []byte, row int, at address, style string) []byte {
	if c.kind == textKind {
		if cell, ok := c.text(row); ok {
			return at.appendText(text, cell, style)
		}
		return text
	}
	value := c.number(row)
	switch {
	case math.IsNaN(value):
		return text
	case math.IsInf(value, 0):
		return at.appendText(text, strings.TrimPrefix(fmt.Sprint(value), "+"), textStyle)
	case c.kind == flagKind:
		text = appendAll(text, `<c r="`, at.column, at.row, `" t="b"><v>`)
	default:
		text = appendAll(text, `<c r="`, at.column, at.row, `"><v>`)
	}
	notation := byte('f')
	if size := math.Abs(value); size >= 1e21 || 0 < size && size < 1e-5 {
		notation = 'E'
	}
	return append(strconv.AppendFloat(text, value, notation, -1, 64), `</v></c>`...)
}

func (at address) appendText(text []byte, cell, style string) []byte {
	text = appendAll(text, `<c r="`, at.column, at.row, `" s="`, style, `" t="inlineStr"><is><t`)
	if strings.TrimSpace(cell) != cell {
		text = append(text, ` xml:space="preserve"`...)
	}
	text = appendXML(append(text, '>'), fitCell(cell))
	return append(text, `</t></is></c>`...)
}

// fitCell cuts text that is longer than a cell can be, and ends it in an ellipsis.
func fitCell(cell string) string {
	const longest = 32_767 // In units of UTF-16.
	if len(cell) <= longest {
		return cell
	}
	units := utf16.Encode([]rune(cell))
	if len(units) <= longest {
		return cell
	}
	return string(utf16.Decode(units[:longest-1])) + "…"
}

var looksEscaped = regexp.MustCompile(`^_x[0-9A-Fa-f]{4}`)

// appendXML appends text so that it reads back the same. A workbook writes a character
// that XML forbids as _x0001_, and so must protect text that already looks like that.
func appendXML(text []byte, cell string) []byte {
	for offset, character := range cell {
		switch character {
		case '<', '>', '&', '"', '\t', '\n', '\r':
			text = fmt.Appendf(text, "&#%d;", character)
			continue
		}
		mimicsEscape := strings.HasPrefix(cell[offset:], "_x") && looksEscaped.MatchString(cell[offset:])
		if character < ' ' || character == 0xfffe || character == 0xffff || mimicsEscape {
			text = fmt.Appendf(text, "_x%04X_", character)
		} else {
			text = utf8.AppendRune(text, character)
		}
	}
	return text
}
