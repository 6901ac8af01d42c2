package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

// A Row has the cells that hold a value or a formula, from left to right.
type Row struct {
	Number int // From 1.
	Cells  []Cell
}

// A Cell has its value as it is stored: all digits of a number or a date, 1 for TRUE, and a formula's last result.
type Cell struct {
	Column    int // From 0.
	Value     []byte
	IsFormula bool

	kind      cellKind
	style     int
	isWritten bool // It has a value, which may be the empty text.
}

// IsNumber reports whether the cell holds a number, which a date is too.
func (c Cell) IsNumber() bool { return c.kind == numberCell && len(c.Value) > 0 }

// LacksResult reports whether the cell is a formula that was saved without being worked out.
func (c Cell) LacksResult() bool {
	givesEmptyText := c.kind != numberCell && c.isWritten
	return c.IsFormula && len(c.Value) == 0 && !givesEmptyText
}

type cellKind int

const (
	numberCell cellKind = iota
	booleanCell
	sharedCell // Its value is first the index of a shared string.
	textCell   // Errors such as #N/A too.
)

// EachRow visits the rows that have cells, from the top, until visit fails. The memory of one row serves the next.
func (b *Book) EachRow(sheet Sheet, visit func(Row) error) error {
	if sheet.part == "" {
		return nil
	}
	return b.read(sheet.part, func(content io.Reader) error {
		reader := &rowReader{book: b, tags: newScanner(content)}
		return reader.each(visit)
	})
}

type rowReader struct {
	book   *Book
	tags   *scanner
	row    Row
	column int    // Of the last cell, even an empty one.
	values []byte // The memory of the row's values.
}

func (r *rowReader) each(visit func(Row) error) error {
	err := r.tags.eachElement("sheetData", func() error {
		return r.tags.eachChild(func() error { return r.readRow(visit) })
	})
	if err != nil {
		return err
	}
	return r.handOver(visit)
}

// handOver visits the current row, and empties it.
func (r *rowReader) handOver(visit func(Row) error) error {
	row := r.row
	r.row.Cells, r.values, r.column = r.row.Cells[:0], r.values[:0], -1
	if len(row.Cells) == 0 {
		return nil
	}
	return visit(row)
}

// readRow reads the element that has just started, if it is a row. One without a number follows the last.
func (r *rowReader) readRow(visit func(Row) error) error {
	if !r.tags.is("row") {
		return nil
	}
	number := r.row.Number + 1
	if stated := r.tags.attribute("r"); stated != nil {
		number, _ = strconv.Atoi(string(stated)) // What is no number is out of order.
	}
	if number < max(r.row.Number, 1) || number > spreadsheet.MostRows {
		return fmt.Errorf("the row after row %d has an impossible number", r.row.Number)
	}
	if number > r.row.Number { // Otherwise the row goes on.
		if err := r.handOver(visit); err != nil {
			return err
		}
	}
	r.row.Number = number
	if err := r.tags.eachChild(r.readCell); err != nil {
		return fmt.Errorf("row %d: %w", number, err)
	}
	return nil
}

// readCell reads the element that has just started, if it is a cell, and adds it to the row unless it is empty.
func (r *rowReader) readCell() error {
	if !r.tags.is("c") {
		return nil
	}
	cell := r.describeCell()
	if cell.Column < 0 || cell.Column >= spreadsheet.MostColumns {
		return errors.New("a cell has an impossible address")
	}
	r.column = cell.Column
	start := len(r.values)
	err := r.readValue(&cell)
	if err != nil {
		return err
	}
	cell.Value = r.values[start:]
	if cell.kind == sharedCell && len(cell.Value) > 0 {
		cell.Value, err = r.book.sharedString(cell.Value)
	}
	if err != nil || len(cell.Value) == 0 && !cell.IsFormula {
		return err
	}
	if last := len(r.row.Cells) - 1; last >= 0 && cell.Column <= r.row.Cells[last].Column {
		return errors.New("its cells are out of order")
	}
	r.row.Cells = append(r.row.Cells, cell)
	return nil
}

// describeCell reads the attributes of a cell. One without an address follows the last.
func (r *rowReader) describeCell() Cell {
	cell := Cell{Column: r.column + 1}
	for _, each := range r.tags.attributes {
		value := r.tags.bytes(each.value)
		switch string(r.tags.bytes(each.name)) {
		case "r":
			if len(value) > 0 {
				cell.Column = columnOf(value)
			}
		case "s":
			cell.style, _ = strconv.Atoi(string(value)) // What is no number is the plain style.
		case "t":
			cell.kind = kindOf(value)
		}
	}
	return cell
}

func kindOf(stated []byte) cellKind {
	switch string(stated) {
	case "n", "":
		return numberCell
	case "b":
		return booleanCell
	case "s":
		return sharedCell
	}
	return textCell
}

// columnOf returns the column of an address such as AB12, or −1.
func columnOf(address []byte) int {
	const mostLetters = 3
	column, letters := 0, 0
	for _, character := range address {
		letter := character | 0x20 // In lower case.
		switch {
		case character == '$':
		case 'a' <= letter && letter <= 'z' && letters < mostLetters:
			column = 26*column + int(letter-'a') + 1
			letters++
		case '0' <= character && character <= '9':
			return column - 1
		default:
			return -1
		}
	}
	return -1
}

// readValue appends the value of the current cell to the row's, and moves to the cell's end.
func (r *rowReader) readValue(cell *Cell) error {
	start := len(r.values)
	hasString := false
	return r.tags.eachChild(func() error {
		switch {
		case r.tags.is("v") && !hasString:
			r.values, cell.isWritten = r.values[:start], true
			return r.tags.appendContent(&r.values)
		case r.tags.is("is"):
			r.values, hasString = r.values[:start], true
			cell.isWritten = true
			return r.tags.appendString(&r.values)
		case r.tags.is("f"):
			cell.IsFormula = true
		}
		return nil
	})
}

func (b *Book) sharedString(written []byte) ([]byte, error) {
	index, err := strconv.Atoi(string(bytes.TrimSpace(written)))
	if err != nil || index < 0 || index >= len(b.stringEnds) {
		return nil, errors.New("a cell's text is missing from the workbook")
	}
	start := 0
	if index > 0 {
		start = b.stringEnds[index-1]
	}
	return b.strings[start:b.stringEnds[index]], nil
}
