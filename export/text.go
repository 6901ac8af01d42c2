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
	batchCells = 1 << 9  // in batches that fit the fastest cache.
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

// A textEncoder turns rows into delimited text. It formats a batch column by column, each cell into a slot of its own,
// and then joins the slots row by row. So no cell waits for the length of the one before it.
type textEncoder struct {
	bytes     []byte
	delimiter byte
	escaped   int

	// Working space:
	slots    []slot // Column by column.
	numbers  []float64
	decimals []decimal
	texts    []string
	doubtful []bool // By text: it may be a formula.
}

// notInSlot is the length of a slot whose text is long, or needs escaping or quotes.
const notInSlot = math.MaxUint8

// addRows adds a batch of rows to the bytes.
func (e *textEncoder) addRows(columns []Column, first, rows int) {
	e.slots = resized(e.slots, rows*len(columns))
	e.numbers, e.decimals, e.texts = resized(e.numbers, rows), resized(e.decimals, rows), resized(e.texts, rows)
	e.doubtful = resized(e.doubtful, rows)
	for i := range columns {
		slots := e.slots[i*rows:][:rows]
		if columns[i].kind == textKind {
			e.formatTexts(slots, &columns[i], first)
		} else {
			e.formatNumbers(slots, &columns[i], first)
		}
	}

	const slotText = len(slot{}.text)
	bytes, slots, delimiter := slices.Grow(e.bytes, len(e.slots)*(slotText+1)), e.slots, e.delimiter
	for row := range rows {
		for i := range columns {
			s, end := &slots[i*rows+row], len(bytes)
			if s.length == notInSlot {
				text, _ := columns[i].text(first + row)
				bytes = slices.Grow(append(e.appendText(bytes, text), delimiter), len(slots)*(slotText+1))
				continue
			}
			room := (*[slotText + 1]byte)(bytes[end : end+slotText+1])
			*(*[slotText]byte)(room[:]) = s.text // A whole slot is quicker to copy than a part of one.
			room[s.length&31] = delimiter
			bytes = bytes[:end+int(s.length)+1]
		}
		endRow(bytes)
	}
	e.bytes = bytes
}

func resized[T any](space []T, length int) []T { return slices.Grow(space[:0], length)[:length] }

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

func (e *textEncoder) formatTexts(slots []slot, column *Column, first int) {
	texts, cell := e.texts, column.text
	for row := range texts {
		text, present := cell(first + row)
		if !present {
			text = missingText
		}
		texts[row] = text
	}
	doubtful := e.doubtful
	for row, text := range texts {
		doubtful[row] = mayBeFormula(text) // On its own, this loop's waits for scattered texts overlap.
	}
	for row, text := range texts {
		switch {
		case row > 0 && text == texts[row-1]:
			slots[row] = slots[row-1]
		case doubtful[row] && spreadsheet.Escape(text) != text:
			slots[row].length = notInSlot
		default:
			slots[row].setPlain(text, e.delimiter)
		}
	}
}

// setPlain sets a text that fits and needs no quotes, and else notInSlot.
func (s *slot) setPlain(text string, delimiter byte) {
	s.length = notInSlot
	if len(text) <= len(s.text) && !needsQuotes(text, delimiter) {
		s.length = uint8(copy(s.text[:], text))
	}
}

func mayBeFormula(text string) bool { return text != "" && text[0] <= '@' } // None starts with a letter.

func needsQuotes(text string, delimiter byte) bool {
	for i := range len(text) {
		b := text[i]
		// The first comparison settles it for letters and digits.
		if b <= ',' && (b == delimiter || b == '"' || b == '\n' || b == '\r') {
			return true
		}
	}
	return false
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

// appendText appends any text: escaped if a spreadsheet would run it, and quoted if it would end the cell.
func (e *textEncoder) appendText(bytes []byte, text string) []byte {
	if mayBeFormula(text) && spreadsheet.Escape(text) != text {
		text = spreadsheet.Escape(text)
		e.escaped++
	}
	if needsQuotes(text, e.delimiter) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(bytes, text...)
}
