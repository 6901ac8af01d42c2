// Package delimited reads a table of text, whatever its encoding, delimiter and quoting.
//
// Bytes become lines (lines.go). The first lines show the delimiter (delimiter.go) and the header (header.go).
// Lines then become rows (records.go), and rows become cells (fields.go) and numbers (parse.go).
package delimited

import (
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
// the rows (records.go), and all parse them (parse.go).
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

	records  []Line // Of the last batch, whose memory serves the next.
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
		text.Delimiter = findDelimiter(head)
		g.Source.File.Format = text.Delimiter.formatName()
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
	t.records = rows
	parsed := grid.NewBatch(p, positions)
	err = t.parseRows(rows, parsed)
	t.Lines.reportEncoding()
	return parsed, err
}

// A Dialect is a format of text with a header of its own. It is recognised by the first lines of a text file or of a worksheet.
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
