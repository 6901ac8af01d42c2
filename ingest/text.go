package ingest

import (
	"errors"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// textRows is the rowReader of delimited text. One thread finds
// the rows (textrecords.go), and all parse them (textparse.go).
type textRows struct {
	source        *source
	lines         *lineReader
	delimiter     delimiter // It is found from the text if it is 0.
	decimalOption string

	// A format may set these:
	isClosingLine func(l line) bool    // It ends the table, and must be there.
	checkRowCount func(rows int) error // It is called at the table's end.

	// These are set once the header has been read:
	names          []string
	requiredFields int        // A row with fewer is refused.
	firstRows      [][]string // For previews.

	// These are set by the first plan:
	notation     notation
	destinations []destination // For each column.

	records  []line // Of the last batch, whose memory serves the next.
	rowsRead int
	ended    bool
}

// openText opens a file that is in no binary format.
func openText(g *grid) error {
	g.source.file.Format = "text"
	lines, err := newLineReader(g.source, g.options.Encoding)
	if err != nil {
		return err
	}
	return g.findTable(&textRows{source: g.source, lines: lines, decimalOption: g.options.Decimal})
}

// findTable finds the delimiter, the header and the first rows, and makes text the grid's rows.
func (g *grid) findTable(text *textRows) error {
	head, err := text.lines.head()
	switch {
	case err != nil:
		return err
	case len(head) == 0:
		return g.source.errorf("the file is empty")
	case slices.ContainsFunc(head, line.isTooWide):
		return g.source.errorf("it has more columns than the limit of %s", words.Int(limit.Columns))
	}
	if text.delimiter == 0 {
		text.delimiter = findDelimiter(head)
		g.source.file.Format = text.delimiter.formatName()
	}
	g.rows = text
	if err := g.openTextFormat(text, head); err != nil {
		return err
	}
	text.names = g.names
	if err := text.readFirstRows(); err != nil {
		return err
	}
	text.dropEmptyLastColumns(g.headerless)
	g.names = text.names
	text.requiredFields = len(text.names)
	if g.purpose.sheet {
		text.requiredFields = 1
	}
	text.lines.reportEncoding()
	return nil
}

// readFirstRows splits the rows that previews show, and puts them back.
func (t *textRows) readFirstRows() error {
	var seen []line
	for size := 0; !previewIsFull(len(seen), size, 2<<20); {
		row, err := t.nextRecord()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		seen = append(seen, row)
		size += len(row.text)
		if t.closesTable(row) {
			break
		}
		t.firstRows = append(t.firstRows, t.split(row))
	}
	t.lines.unread(seen...)
	return nil
}

// dropEmptyLastColumns drops trailing columns that have no name of their own, and no values in the first rows.
func (t *textRows) dropEmptyLastColumns(headerless bool) {
	for last := len(t.names) - 1; last > 0; last-- {
		named := t.names[last] != "" && !headerless
		if named || countFilled(t.firstCells(last)) > 0 {
			return
		}
		t.names = t.names[:last]
	}
}

// split returns the cells of a row: at least one.
func (t *textRows) split(row line) []string { return t.lines.split(row.text, t.delimiter) }

// firstCells returns a column's cells in the first rows.
func (t *textRows) firstCells(column int) []string {
	cells := make([]string, len(t.firstRows))
	for i, row := range t.firstRows {
		if column < len(row) {
			cells[i] = row[column]
		}
	}
	return cells
}

func (t *textRows) preview(column int) ([]string, error) { return t.firstCells(column), nil }

func (t *textRows) storesNumbers(int) bool { return false }

func (t *textRows) next(p *plan) (*batch, error) {
	if t.destinations == nil {
		t.destinations = destinationsOf(p, len(t.names))
		if err := t.settleNotation(p); err != nil {
			return nil, err
		}
	}
	t.lines.recycle()
	rows, positions, err := t.nextRecords(p)
	if err != nil {
		return nil, err
	}
	t.records = rows
	parsed := newBatch(p, positions)
	err = t.parseRows(rows, parsed)
	t.lines.reportEncoding()
	return parsed, err
}
