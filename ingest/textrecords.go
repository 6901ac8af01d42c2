package ingest

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// nextRecord returns the next row, or io.EOF. It passes over blank lines
// and comments, and joins the lines of a row whose quoted fields span them.
func (t *textRows) nextRecord() (line, error) {
	for {
		row, err := t.lines.next()
		switch {
		case err != nil:
			return row, err
		case row.isBlank(), t.isCommentAmongRows(row):
			continue
		case t.delimiter.endsInQuotes(row.text):
			return t.joinContinuation(row)
		}
		return row, nil
	}
}

// isCommentAmongRows tells a comment from a row whose id starts with #,
// which has the table's width and a value. Before the header is known, nothing is a comment.
func (t *textRows) isCommentAmongRows(row line) bool {
	if t.names == nil || !row.isComment() {
		return false
	}
	cells := t.split(row)
	return len(cells) != len(t.names) || countFilled(cells) < min(2, len(t.names))
}

// joinContinuation adds lines to a row until its quotes are closed.
// It refuses a stray quote that would swallow whole rows.
func (t *textRows) joinContinuation(row line) (line, error) {
	const mostLines = 200
	startsWhole := t.isWholeRow(row)
	row.text = slices.Clip(row.text) // So that appending makes a copy.
	for range mostLines {
		more, err := t.lines.next()
		swallowsRow := startsWhole && t.isWholeRow(more)
		if errors.Is(err, io.EOF) || swallowsRow || len(row.text) > limit.Line {
			break
		}
		if err != nil {
			return row, err
		}
		row.text = append(row.text, '\n')
		row.text = append(row.text, more.text...)
		if !t.delimiter.endsInQuotes(row.text) {
			return row, nil
		}
	}
	return row, t.source.errorf("line %d: a quotation mark is opened and not closed; "+
		"remove it, or fetch the file again if it is truncated", row.number)
}

// isWholeRow reports whether a line has the delimiters of a row, if quotes are ignored.
func (t *textRows) isWholeRow(l line) bool {
	return len(t.names) > 1 && bytes.Count(l.text, []byte{byte(t.delimiter)}) == len(t.names)-1
}

// closesTable reports whether the format has a closing line, and this is it.
func (t *textRows) closesTable(l line) bool { return t.isClosingLine != nil && t.isClosingLine(l) }

// nextRecords returns a batch's worth of the rows that the plan takes, and their positions; or io.EOF.
func (t *textRows) nextRecords(p *plan) (rows []line, positions []int, err error) {
	const mostBytes = 32 << 20
	mostRows := batchRows(len(t.names))
	rows, positions = t.records[:0], make([]int, 0, len(t.records))
	for size := 0; !t.ended && len(rows) < mostRows && size < mostBytes; {
		row, err := t.nextRecord()
		t.ended = errors.Is(err, io.EOF)
		switch {
		case t.ended && t.isClosingLine != nil:
			return nil, nil, t.source.errorf("the table has no closing line, so the file is truncated; fetch it again")
		case t.ended:
		case err != nil:
			return nil, nil, err
		case t.closesTable(row):
			t.ended = true
		default:
			if p.takes(t.rowsRead) {
				rows = append(rows, row)
				positions = append(positions, t.rowsRead)
				size += len(row.text)
			}
			t.rowsRead++
		}
	}
	if len(rows) > 0 {
		return rows, positions, nil
	}
	if t.checkRowCount != nil {
		if err := t.checkRowCount(t.rowsRead); err != nil {
			return nil, nil, err
		}
	}
	return nil, nil, io.EOF
}
