package export

import (
	"io"
	"math"
	"strconv"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// writeText formats runs of rows in parallel, and writes them in order.
func (t *Table) writeText(w io.Writer, delimiter byte) (escaped int, err error) {
	header := textEncoder{delimiter: delimiter}
	if !t.NoHeader {
		for _, column := range t.Columns {
			header.text(column.Name)
		}
		header.endRow()
	}
	escaped = header.escaped
	if _, err = w.Write(header.bytes); err != nil {
		return escaped, err
	}
	grain := max(1, 1<<15/max(1, len(t.Columns)))
	turns := make([]sync.WaitGroup, t.Rows/grain+2) // A run's turn comes when the one before it is written.
	for i := range turns[1:] {
		turns[i+1].Add(1)
	}
	parallel.For(t.Rows, grain, func(lo, hi int) {
		defer turns[lo/grain+1].Done()
		buffer := buffers.Get().(*[]byte)
		defer buffers.Put(buffer)
		e := textEncoder{delimiter: delimiter, bytes: (*buffer)[:0]}
		for row := lo; row < hi; row++ {
			e.row(t.Columns, row)
		}
		*buffer = e.bytes
		turns[lo/grain].Wait()
		escaped += e.escaped
		if err == nil {
			_, err = w.Write(e.bytes)
		}
	})
	return escaped, err
}

// A textEncoder follows every cell with the delimiter.
type textEncoder struct {
	bytes     []byte
	delimiter byte
	escaped   int
}

func (e *textEncoder) row(columns []Column, row int) {
	for i := range columns {
		c := &columns[i]
		if c.kind == textKind {
			if s, ok := c.text(row); ok {
				e.text(s)
			} else {
				e.bytes = append(e.bytes, 'N', 'A', e.delimiter)
			}
			continue
		}
		switch v := c.number(row); {
		case math.IsNaN(v):
			e.bytes = append(e.bytes, 'N', 'A')
		case c.kind == numberKind || math.IsInf(v, 0):
			e.bytes = appendRounded(e.bytes, v)
		case c.kind == flagKind:
			e.bytes = strconv.AppendBool(e.bytes, v != 0)
		case v == math.Trunc(v) && math.Abs(v) < 1e18:
			e.bytes = strconv.AppendInt(e.bytes, int64(v), 10)
		default:
			e.bytes = strconv.AppendFloat(e.bytes, v, 'g', -1, 64)
		}
		e.bytes = append(e.bytes, e.delimiter)
	}
	e.endRow()
}

func (e *textEncoder) endRow() {
	if n := len(e.bytes); n > 0 {
		e.bytes[n-1] = '\n'
	}
}

func (e *textEncoder) text(s string) {
	if s != "" && s[0] <= '@' { // No formula starts with a letter.
		if safe := spreadsheet.Escape(s); len(safe) != len(s) {
			s = safe
			e.escaped++
		}
	}
	quote := false
	for i := range len(s) {
		b := s[i]
		// The first comparison settles it for letters and digits.
		if b <= ',' && (b == e.delimiter || b == '"' || b == '\n' || b == '\r') {
			quote = true
		}
	}
	if !quote {
		e.bytes = append(append(e.bytes, s...), e.delimiter)
		return
	}
	e.bytes = append(e.bytes, '"')
	for i := range len(s) {
		e.bytes = append(e.bytes, s[i])
		if s[i] == '"' {
			e.bytes = append(e.bytes, '"')
		}
	}
	e.bytes = append(e.bytes, '"', e.delimiter)
}
