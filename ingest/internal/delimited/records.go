package delimited

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// NextRecord returns the next row, or io.EOF. It passes over blank lines
// and comments, and joins the lines of a row whose quoted fields span them.
func (t *Rows) NextRecord() (Line, error) {
	for {
		row, err := t.Lines.Next()
		switch {
		case err != nil:
			return row, err
		case row.IsBlank(), t.isCommentAmongRows(row):
			continue
		case t.Delimiter.endsInQuotes(row.Text):
			return t.joinContinuation(row)
		}
		return row, nil
	}
}

// isCommentAmongRows tells a comment from a row whose id starts with #,
// which has the table's width and a value. Before the header is known, nothing is a comment.
func (t *Rows) isCommentAmongRows(row Line) bool {
	if t.names == nil || !row.IsComment() {
		return false
	}
	cells := t.Split(row)
	return len(cells) != len(t.names) || celltext.CountFilled(cells) < min(2, len(t.names))
}

// joinContinuation adds lines to a row until its quotes are closed.
// It refuses a stray quote that would swallow whole rows.
func (t *Rows) joinContinuation(row Line) (Line, error) {
	const mostLines = 200
	startsWhole := t.isWholeRow(row)
	row.Text = slices.Clip(row.Text) // So that appending makes a copy.
	for range mostLines {
		more, err := t.Lines.Next()
		swallowsRow := startsWhole && t.isWholeRow(more)
		if errors.Is(err, io.EOF) || swallowsRow || len(row.Text) > limit.Line {
			break
		}
		if err != nil {
			return row, err
		}
		row.Text = append(row.Text, '\n')
		row.Text = append(row.Text, more.Text...)
		if !t.Delimiter.endsInQuotes(row.Text) {
			return row, nil
		}
	}
	return row, t.source.Errorf("line %d: a quotation mark is opened and not closed; "+
		"remove it, or fetch the file again if it is truncated", row.Number)
}

// isWholeRow reports whether a line has the delimiters of a row, if quotes are ignored.
func (t *Rows) isWholeRow(l Line) bool {
	return len(t.names) > 1 && bytes.Count(l.Text, []byte{byte(t.Delimiter)}) == len(t.names)-1
}

// ClosesTable reports whether the format has a closing line, and this is it.
func (t *Rows) ClosesTable(l Line) bool { return t.IsClosingLine != nil && t.IsClosingLine(l) }

// nextRecords returns a batch's worth of the rows that the plan takes, and their positions; or io.EOF.
func (t *Rows) nextRecords(p *grid.Plan) (rows []Line, positions []int, err error) {
	const mostBytes = 32 << 20
	mostRows := grid.BatchRows(len(t.names))
	rows, positions = t.records[:0], make([]int, 0, len(t.records))
	for size := 0; !t.ended && len(rows) < mostRows && size < mostBytes; {
		row, err := t.NextRecord()
		t.ended = errors.Is(err, io.EOF)
		switch {
		case t.ended && t.IsClosingLine != nil:
			return nil, nil, t.source.Errorf("the table has no closing line, so the file is truncated; fetch it again")
		case t.ended:
		case err != nil:
			return nil, nil, err
		case t.ClosesTable(row):
			t.ended = true
		default:
			if p.Takes(t.rowsRead) {
				rows = append(rows, row)
				positions = append(positions, t.rowsRead)
				size += len(row.Text)
			}
			t.rowsRead++
		}
	}
	if len(rows) > 0 {
		return rows, positions, nil
	}
	if t.CheckRowCount != nil {
		if err := t.CheckRowCount(t.rowsRead); err != nil {
			return nil, nil, err
		}
	}
	return nil, nil, io.EOF
}
