package ingest

import (
	"errors"
	"io"
	"os"

	"github.com/gxpipe/gxpipe/internal/base/names"
)

// none stands for the index of a column or a row that is not there. It is what slices.Index gives.
const none = -1

// previewRows is about the number of rows from which a column's kind is judged.
const previewRows = 200

// A grid is a file seen as named columns. Every format becomes one, so that
// ids, samples and layouts are recognised in one place.
type grid struct {
	source  *source   // For a folder of parts, it only gives the folder's name to messages.
	parts   []*source // The files that are open: the source itself, or those of a folder.
	options Options
	purpose purpose

	// Every format sets these:
	names []string
	rows  rowReader

	// A format sets these if it knows them:
	labelColumn int    // The column of row labels, or none.
	firstSample int    // If not 0, the columns from here on are samples, and those before are not.
	onlySample  int    // If not 0, the one column of values.
	sheet       *Table // Sample metadata, with the samples' names first.
	headerless  bool   // The names are made up.
	whyNoRows   error  // The refusal to give if the file has no rows.

	emptyColumns int  // Of a matrix: so many stand before the ids.
	holdsCounts  bool // The format, or the name of the column of values, says that they are read counts.
}

// A rowReader is the part of a grid that each format provides.
type rowReader interface {
	// preview returns about previewRows of a column's first cells, as text. It is used before next.
	preview(column int) ([]string, error)
	// storesNumbers reports whether the file itself declares a column to be numbers.
	storesNumbers(column int) bool
	// next returns the following rows, or io.EOF. Every call must have the same plan.
	next(p *plan) (*batch, error)
}

// newGrid returns the grid of one file, which is empty until openFormat fills it in.
func newGrid(s *source, options Options, why purpose) *grid {
	s.marks = options.marks
	return &grid{source: s, parts: []*source{s}, options: options, purpose: why, labelColumn: none}
}

// openGrid opens a file or a folder of Parquet parts.
func openGrid(path string, options Options, why purpose, remarks *Remarks) (*grid, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return openParquetFolder(path, options, remarks)
	}
	s, err := openSource(options.context(), path, remarks)
	if err != nil {
		return nil, err
	}
	g := newGrid(s, options, why)
	if err := g.openFormat(); err != nil {
		g.close()
		return nil, err
	}
	return g, nil
}

// declaresSamples reports whether the format itself says which columns are samples, as GCT and GEO do.
func (g *grid) declaresSamples() bool { return g.firstSample > 0 }

// leadingColumn returns where the rows' names are expected: in the format's labels, or else the first filled column.
func (g *grid) leadingColumn() int { return max(g.labelColumn, g.emptyColumns) }

// findColumn returns the column that the user has named with a flag.
func (g *grid) findColumn(flag, name string) (int, error) {
	column, err := names.Find("column", name, g.names)
	if err != nil {
		return 0, g.source.errorf("%s: %w", flag, err)
	}
	return column, nil
}

// checkNotEmpty refuses a grid with no columns or no rows.
func (g *grid) checkNotEmpty() error {
	if len(g.names) == 0 {
		return g.source.errorf("it has no plain columns")
	}
	cells, err := g.rows.preview(0)
	switch {
	case err != nil:
		return err
	case len(cells) > 0:
		return nil
	case g.whyNoRows != nil:
		return g.whyNoRows
	}
	return g.source.errorf("it has a header but no rows")
}

// next returns the following rows, or io.EOF.
func (g *grid) next(p *plan) (*batch, error) {
	if err := g.source.ctx.Err(); err != nil {
		return nil, err
	}
	rows, err := g.rows.next(p)
	if err != nil {
		return nil, err
	}
	for _, cells := range rows.text {
		g.source.warnOfLostCharacters(cells)
	}
	return rows, nil
}

// eachBatch visits the remaining rows.
func (g *grid) eachBatch(p *plan, visit func(*batch) error) error {
	for {
		rows, err := g.next(p)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := visit(rows); err != nil {
			return err
		}
	}
}

// finish reads the grid's files to their ends, and describes them.
func (g *grid) finish() ([]File, error) {
	var files []File
	for _, part := range g.parts {
		if err := part.finish(); err != nil {
			return nil, err
		}
		files = append(files, part.file)
	}
	return files, nil
}

func (g *grid) close() {
	for _, part := range g.parts {
		part.close()
	}
}
