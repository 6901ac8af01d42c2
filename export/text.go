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
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

const (
	runCells   = 1 << 14 // A thread formats about so many cells at a time,
	batchCells = 1 << 9  // in batches that fit the fastest cache.
)

// encoders are reused for their working space.
var encoders = sync.Pool{New: func() any { return new(textEncoder) }}

// writeText formats runs of rows in parallel, and writes them in order.
func (t *Table) writeText(w io.Writer, delimiter byte) (escaped int, err error) {
	header := textEncoder{delimiter: delimiter}
	if !t.NoHeader {
		for _, column := range t.Columns {
			name := header.quote(header.escape(column.Name))
			header.bytes = append(append(header.bytes, name...), delimiter)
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
		for row := first; row < end; row += t.rowsOf(batchCells) {
			e.addRows(t.Columns, row, min(t.rowsOf(batchCells), end-row))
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

// A textEncoder turns rows into delimited text. It formats a batch column by column, each number into a slot of its own,
// and then joins the cells row by row. So no cell waits for the length of the one before it.
type textEncoder struct {
	bytes     []byte
	delimiter byte
	escaped   int

	// Working space:
	slots    []slot // Column by column.
	numbers  []float64
	decimals []decimal
	texts    []string // Likewise by column.
}

// addRows adds a batch of rows to the bytes.
func (e *textEncoder) addRows(columns []Column, first, rows int) {
	e.slots, e.texts = series.Resized(e.slots, rows*len(columns)), series.Resized(e.texts, rows*len(columns))
	e.numbers, e.decimals = series.Resized(e.numbers, rows), series.Resized(e.decimals, rows)
	for i := range columns {
		if columns[i].kind == textKind {
			e.gatherTexts(e.texts[i*rows:][:rows], &columns[i], first)
		} else {
			e.formatNumbers(e.slots[i*rows:][:rows], &columns[i], first)
		}
	}

	const slotText = len(slot{}.text)
	bytes, slots, delimiter := slices.Grow(e.bytes, len(e.slots)*(slotText+1)), e.slots, e.delimiter
	for row := range rows {
		for i := range columns {
			if columns[i].kind == textKind {
				bytes = append(bytes, e.texts[i*rows+row]...)
				bytes = slices.Grow(append(bytes, delimiter), len(slots)*(slotText+1))
				continue
			}
			s, end := &slots[i*rows+row], len(bytes)
			room := (*[slotText + 1]byte)(bytes[end : end+slotText+1])
			*(*[slotText]byte)(room[:]) = s.text // A whole slot is quicker to copy than a part of one.
			room[s.length&31] = delimiter
			bytes = bytes[:end+int(s.length)+1]
		}
		endRow(bytes)
	}
	e.bytes = bytes
}

func (e *textEncoder) formatNumbers(slots []slot, column *Column, first int) {
	numbers, cell := e.numbers, column.number
	for row := range numbers {
		numbers[row] = cell(first + row) // On its own, this loop's waits for scattered values overlap.
	}
	if column.kind == numberKind {
		setRounded(slots, numbers, e.decimals)
		return
	}
	for row, number := range numbers {
		slots[row].setUnrounded(number, column.kind)
	}
}

func (e *textEncoder) gatherTexts(texts []string, column *Column, first int) {
	for row := range texts {
		text, present := column.text(first + row)
		if !present {
			text = missingText
		}
		texts[row] = text
	}
	for row, text := range texts {
		texts[row] = e.escape(text) // On its own, this loop's waits for scattered texts overlap.
	}
	for row, text := range texts {
		texts[row] = e.quote(text)
	}
}

// endRow puts a line break in place of the last delimiter.
func endRow(bytes []byte) {
	if len(bytes) > 0 {
		bytes[len(bytes)-1] = '\n'
	}
}

func (s *slot) setUnrounded(number float64, kind kind) {
	var text []byte
	switch {
	case math.IsNaN(number), math.IsInf(number, 0):
		s.setRare(number)
		return
	case kind == flagKind:
		text = strconv.AppendBool(s.text[:0], number != 0)
	case number == math.Trunc(number) && math.Abs(number) < 1e18:
		text = strconv.AppendInt(s.text[:0], int64(number), 10)
	default:
		text = strconv.AppendFloat(s.text[:0], number, 'g', -1, 64) // That has at most 24 characters.
	}
	s.length = uint8(len(text))
}

// escape escapes a text that a spreadsheet would run.
func (e *textEncoder) escape(text string) string {
	mayBeFormula := text != "" && text[0] <= '@' // None starts with a letter.
	if mayBeFormula && spreadsheet.Escape(text) != text {
		text = spreadsheet.Escape(text)
		e.escaped++
	}
	return text
}

// quote quotes a text that would end its cell.
func (e *textEncoder) quote(text string) string {
	for _, b := range []byte(text) {
		// The first comparison settles it for letters and digits.
		if b <= ',' && (b == e.delimiter || b == '"' || b == '\n' || b == '\r') {
			return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
	}
	return text
}
