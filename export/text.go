package export

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

const (
	runCells   = 1 << 14 // A thread formats about so many cells at a time,
	fetchCells = 1 << 10 // and fetches about so many.
)

// encoders are reused for their working space.
var encoders = sync.Pool{New: func() any { return new(textEncoder) }}

// writeText formats runs of rows in parallel, and writes them in order.
func (t *Table) writeText(w io.Writer, delimiter byte) (escaped int, err error) {
	header := textEncoder{delimiter: delimiter}
	if !t.NoHeader {
		for _, column := range t.Columns {
			header.bytes = append(header.appendText(header.bytes, column.Name), delimiter)
		}
		endRow(header.bytes)
	}
	escaped = header.escaped
	if _, err = w.Write(header.bytes); err != nil {
		return escaped, err
	}

	var failed atomic.Bool
	grain := t.rowsOf(runCells)
	turns := make([]sync.WaitGroup, t.Rows/grain+2) // A run's turn comes when the one before it is written.
	for i := range turns[1:] {
		turns[i+1].Add(1)
	}
	parallel.For(t.Rows, grain, func(first, end int) {
		defer turns[first/grain+1].Done()
		if failed.Load() {
			return
		}
		e := encoders.Get().(*textEncoder)
		defer encoders.Put(e)
		e.bytes, e.delimiter, e.escaped = e.bytes[:0], delimiter, 0
		for row := first; row < end; row += t.rowsOf(fetchCells) {
			e.addRows(t.Columns, row, min(t.rowsOf(fetchCells), end-row))
		}
		turns[first/grain].Wait()
		if !failed.Load() {
			escaped += e.escaped
			_, err = w.Write(e.bytes)
			failed.Store(err != nil)
		}
	})
	return escaped, err
}

// rowsOf returns the number of rows that have about so many cells.
func (t *Table) rowsOf(cells int) int { return max(1, cells/max(1, len(t.Columns))) }

// A textEncoder turns rows into delimited text.
type textEncoder struct {
	bytes     []byte
	delimiter byte
	escaped   int

	// The cells that were fetched, row by row. Each is in one of the two.
	numbers []float64
	texts   []string
}

// addRows adds so many rows to the bytes.
func (e *textEncoder) addRows(columns []Column, first, rows int) {
	e.fetch(columns, first, rows)
	bytes, cell := e.bytes, 0
	for range rows {
		for i := range columns {
			kind, number := columns[i].kind, e.numbers[cell]
			switch {
			case kind == textKind:
				bytes = e.appendText(bytes, e.texts[cell])
			case math.IsNaN(number):
				bytes = append(bytes, missingText...)
			case kind == numberKind:
				bytes = appendRounded(bytes, number)
			default:
				bytes = appendUnrounded(bytes, number, kind)
			}
			bytes = append(bytes, e.delimiter)
			cell++
		}
		endRow(bytes)
	}
	e.bytes = bytes
}

const missingText = "NA"

// fetch gets the cells of some rows. It goes column by column, so that the waits for scattered values overlap.
func (e *textEncoder) fetch(columns []Column, first, rows int) {
	cells := rows * len(columns)
	e.numbers = slices.Grow(e.numbers[:0], cells)[:cells]
	e.texts = slices.Grow(e.texts[:0], cells)[:cells]
	for i, column := range columns {
		if column.kind != textKind {
			for row := range rows {
				e.numbers[row*len(columns)+i] = column.number(first + row)
			}
			continue
		}
		for row := range rows {
			text, present := column.text(first + row)
			if !present {
				text = missingText
			}
			e.texts[row*len(columns)+i] = text
		}
	}
}

// endRow puts a line break in place of the last delimiter.
func endRow(bytes []byte) {
	if len(bytes) > 0 {
		bytes[len(bytes)-1] = '\n'
	}
}

func appendUnrounded(bytes []byte, number float64, kind kind) []byte {
	switch {
	case math.IsInf(number, 0):
		return appendRounded(bytes, number)
	case kind == flagKind:
		return strconv.AppendBool(bytes, number != 0)
	case number == math.Trunc(number) && math.Abs(number) < 1e18:
		return strconv.AppendInt(bytes, int64(number), 10)
	default:
		return strconv.AppendFloat(bytes, number, 'g', -1, 64)
	}
}

// appendText appends a cell of text: escaped if a spreadsheet would run it, and quoted if it would end the cell.
func (e *textEncoder) appendText(bytes []byte, text string) []byte {
	if text != "" && text[0] <= '@' { // No formula starts with a letter.
		safe := spreadsheet.Escape(text)
		if len(safe) != len(text) {
			text = safe
			e.escaped++
		}
	}
	start := len(bytes)
	bytes = slices.Grow(bytes, len(text))[:start+len(text)]
	cell := bytes[start:][:len(text)]
	for i := range cell {
		b := text[i]
		// The first comparison settles it for letters and digits.
		if b <= ',' && (b == e.delimiter || b == '"' || b == '\n' || b == '\r') {
			return append(bytes[:start], `"`+strings.ReplaceAll(text, `"`, `""`)+`"`...)
		}
		cell[i] = b
	}
	return bytes
}
