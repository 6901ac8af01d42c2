// Package delimited reads a table of text, whatever its encoding, delimiter and quoting.
//
// Bytes become lines (lines.go). The first lines show the delimiter (delimiter.go) and the header (header.go).
// Lines then become rows (rows.go), and rows become cells and numbers (parse.go).
package delimited

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// Rows reads the rows of delimited text. One thread finds
// the rows, and all parse them (parse.go).
type Rows struct {
	source        *source.Source
	Lines         *LineReader
	Delimiter     Delimiter // It is found from the text if it is 0.
	decimalOption string
	marks         celltext.MissingMarks

	// A format may set these:
	IsClosingLine func(l Line) bool    // It ends the table, and must be there.
	CheckRowCount func(rows int) error // It is called at the table's end.

	// These are set once the header has been read:
	names          []string
	requiredFields int        // A row with fewer is refused.
	firstRows      [][]string // For previews.

	// These are set by the first plan:
	notation     celltext.Notation
	destinations []destination // For each column.

	rowsRead int
	ended    bool
}

// Open fills in the grid of a file of text, which is in one of the dialects or else a plain table.
func Open(g *grid.Grid, dialects []Dialect) error {
	g.Source.File.Format = "text"
	lines, err := NewLineReader(g.Source, g.Options.Encoding)
	if err != nil {
		return err
	}
	return findTable(g, &Rows{Lines: lines, decimalOption: g.Options.Decimal}, dialects)
}

// OpenTabbed is like [Open] for tab-separated UTF-8 that another format has made of its cells.
func OpenTabbed(g *grid.Grid, content io.Reader, decimalOption string, dialects []Dialect) error {
	lines := &LineReader{source: g.Source, decoded: content}
	return findTable(g, &Rows{Lines: lines, Delimiter: '\t', decimalOption: decimalOption}, dialects)
}

// findTable finds the delimiter, the header and the first rows, and makes text the grid's rows.
func findTable(g *grid.Grid, text *Rows, dialects []Dialect) error {
	text.source, text.marks = g.Source, g.Options.Marks
	head, err := text.Lines.Head()
	switch {
	case err != nil:
		return err
	case len(head) == 0:
		return g.Source.Errorf("the file is empty")
	case slices.ContainsFunc(head, Line.isTooWide):
		return g.Source.Errorf("it has more columns than the limit of %s", words.Int(limit.Columns))
	}
	if text.Delimiter == 0 {
		text.Delimiter = FindDelimiter(head)
		g.Source.File.Format = delimiterNames[text.Delimiter] + "-separated text"
	}
	g.Rows = text
	if err := readHeader(g, text, head, dialects); err != nil {
		return err
	}
	text.names = g.Names
	if err := text.readFirstRows(); err != nil {
		return err
	}
	text.dropEmptyLastColumns(g.Headerless)
	g.Names, g.Semicolons = text.names, text.Delimiter == ';'
	text.requiredFields = len(text.names)
	if g.Purpose.Sheet {
		text.requiredFields = 1
	}
	text.Lines.reportEncoding()
	return nil
}

// readHeader recognises the dialect of text from its first lines, and has it read the header.
func readHeader(g *grid.Grid, text *Rows, head []Line, dialects []Dialect) error {
	start := Start{Lines: head, Delimiter: text.Delimiter, Purpose: g.Purpose}
	for _, dialect := range dialects {
		if dialect.Recognise(start) {
			return dialect.Open(g, text)
		}
	}
	return openPlainTable(g, text, head)
}

// readFirstRows splits the rows that previews show, and puts them back.
func (t *Rows) readFirstRows() error {
	var seen []Line
	for size := 0; !previewIsFull(len(seen), size, 2<<20); {
		row, err := t.NextRecord()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		seen = append(seen, row)
		size += len(row.Text)
		if t.ClosesTable(row) {
			break
		}
		t.firstRows = append(t.firstRows, t.Split(row))
	}
	t.Lines.Unread(seen...)
	return nil
}

// dropEmptyLastColumns drops trailing columns that have no name of their own, and no values in the first rows.
func (t *Rows) dropEmptyLastColumns(headerless bool) {
	for last := len(t.names) - 1; last > 0; last-- {
		named := t.names[last] != "" && !headerless
		if named || celltext.CountFilled(cellsOfColumn(t.firstRows, last)) > 0 {
			return
		}
		t.names = t.names[:last]
	}
}

// Split returns the cells of a row: at least one.
func (t *Rows) Split(row Line) []string { return t.Lines.Split(row.Text, t.Delimiter) }

// Preview returns a column's cells in the first rows.
func (t *Rows) Preview(column int) ([]string, error) { return cellsOfColumn(t.firstRows, column), nil }

// StoresNumbers is false, since text declares nothing.
func (t *Rows) StoresNumbers(int) bool { return false }

// Next returns the following rows, or io.EOF.
func (t *Rows) Next(p *grid.Plan) (*grid.Batch, error) {
	if t.destinations == nil {
		t.destinations = destinationsOf(p, len(t.names))
		if err := t.settleNotation(p); err != nil {
			return nil, err
		}
	}
	t.Lines.recycle()
	rows, positions, err := t.nextRecords(p)
	if err != nil {
		return nil, err
	}
	parsed := grid.NewBatch(p, positions)
	err = t.parseRows(rows, parsed)
	t.Lines.reportEncoding()
	return parsed, err
}

// A Dialect is a format of text with a header of its own.
// It is recognised by the first lines of a text file or of a worksheet.
type Dialect struct {
	Recognise func(start Start) bool
	// Open sets the name of the file's format and the grid's names, and leaves text at the first row of the table.
	Open func(g *grid.Grid, text *Rows) error
}

// A Start is what a Dialect is recognised from.
type Start struct {
	Lines     []Line // The first that are not blank: at least one.
	Delimiter Delimiter
	Purpose   grid.Purpose
}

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
