package ingest

import (
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Sizes are checked as early as they are known: from a Parquet file's footer, or else as the rows arrive.

// A rowCounter is a rowReader that knows its number of rows before it reads them.
type rowCounter interface{ rowCount() int }

// knownRows returns the number of rows if the file states it, and else 0.
func (g *grid) knownRows() int {
	if counted, ok := g.rows.(rowCounter); ok {
		return counted.rowCount()
	}
	return 0
}

// checkWidth refuses a grid of too many columns.
func (g *grid) checkWidth() error {
	if len(g.names) <= limit.Columns {
		return nil
	}
	return g.source.errorf("it has %s columns, and the limit is %s", words.Int(len(g.names)), words.Int(limit.Columns))
}

// checkTableRows refuses a table that has at least so many rows, if those are too many.
func (g *grid) checkTableRows(rows int) error {
	const mostCells = limit.Cells / 8 // Text takes more room than numbers.
	switch {
	case rows > limit.Rows:
		return g.source.tooManyRows(limit.Rows)
	case rows*len(g.names) > mostCells:
		return g.source.errorf("the table has more cells than the limit of %s; leave out the columns that are not needed",
			words.Int(mostCells))
	case g.options.CheckSize == nil || g.purpose.sheet:
		return nil
	}
	return g.options.CheckSize(rows, len(g.names))
}

// checkGenes refuses a matrix that has at least so many genes, if those are too many.
func (r *Reader) checkGenes(genes int) error {
	switch {
	case genes > limit.Rows:
		return r.source.tooManyRows(limit.Rows)
	case r.options.CheckSize == nil:
		return nil
	}
	return r.options.CheckSize(genes, len(r.Samples))
}

func (s *source) tooManyRows(most int) error {
	return s.errorf("it has more rows than the limit of %s; leave out the rows that are not needed", words.Int(most))
}

func (s *source) tooManyCells() error {
	most := "the limit of " + words.Int(limit.Cells)
	if limit.Memory()/8 < limit.Cells {
		most = "fit the " + words.Bytes(limit.Memory()) + " of memory here"
	}
	return s.errorf("this step holds the whole matrix, and it has more values than %s; "+
		"leave out the rows that are not needed", most)
}
