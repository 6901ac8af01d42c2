package ingest

import (
	"os"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A grid is a file seen as named columns. Every format becomes one, so that
// ids, samples and layouts are recognised in one place.
type grid struct {
	*source
	rows
	names []string

	// What the format itself says, if anything:
	index      int    // The column of row labels, or −1.
	firstValue int    // Columns before this one are annotation.
	sheet      *Table // Sample metadata, with the samples' names first.
	headerless bool   // The names are made up.
	noValues   error  // Why the file may have no rows.
	only       int    // If not 0, the one column of values.
	parts      []*source
}

// rows is what each format provides.
type rows interface {
	// preview returns the first cells of a column as text.
	preview(column int) ([]string, error)
	// typed reports whether a column is stored as numbers.
	typed(column int) bool
	// next returns the following rows, or io.EOF. Every call must have the same plan.
	next(p *plan) (*batch, error)
}

// previewRows is about the number of rows from which a column's kind is judged.
const previewRows = 200

// A plan says which columns and rows to read.
type plan struct {
	text, numbers []int
	shard, shards int // From 0. Formats divide the rows as suits them.
}

func (p *plan) takes(row int) bool { return p.shards <= 1 || row%p.shards == p.shard }

// A batch is some rows of a grid.
type batch struct {
	index   []int      // Each row's position among all rows.
	lines   []int      // Each row's line in a text file, or nil.
	text    [][]string // For each text column of the plan.
	numbers []float64  // Row by row.
}

// batchCells is about the number of cells in a batch.
const batchCells = 1 << 19

// batchRows returns the number of rows in a batch of so many columns.
func batchRows(columns int) int {
	return min(8192, max(batchCells/max(columns, 1), 1, min(256, 8*batchCells/max(columns, 1))))
}

func newBatch(p *plan, index []int) *batch {
	b := &batch{index: index, text: make([][]string, len(p.text)), numbers: make([]float64, len(index)*len(p.numbers))}
	for k := range b.text {
		b.text[k] = make([]string, len(index))
	}
	return b
}

// A purpose tells the text reader what kind of header to look for.
type purpose struct {
	matrix  bool
	sheet   bool            // Rows may omit trailing empty cells.
	samples map[string]bool // The loosest spellings of everything in the sample sheet.
}

// known counts the distinct cells that the sample sheet also has.
func (p purpose) known(cells []string) int {
	if p.samples == nil {
		return 0
	}
	found := map[string]bool{}
	for _, cell := range cells {
		if key := names.Loosest(cell); p.samples[key] {
			found[key] = true
		}
	}
	return len(found)
}

// foreign lists formats that are not read, with what to do about each.
var foreign = []struct{ mark, advice string }{
	{"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as .xlsx without one"},
	{"\xfd7zXZ", "this is xz data; unpack it, or pipe it: xz -dc FILE | gxpipe … -"},
	{"\x89HDF", "this is an HDF5 file (such as .h5ad or .loom); export the matrix as Parquet or TSV"},
	{"FEA1", "this is Feather version 1; write it again as version 2"},
	{"RDX", "this is saved R data; export it with write.table or arrow::write_parquet"},
	{"X\n\x00\x00\x00", "this is saved R data; export it with write.table or arrow::write_parquet"},
	{"%PDF", "this is a PDF document, not a table"},
	{"%%MatrixMarket", "this is a sparse Matrix Market file; sum it to one column a sample and save that as TSV"},
	{"<!DOCTYPE", "this is a web page, not a table; the download probably failed"},
	{"<html", "this is a web page, not a table; the download probably failed"},
	{"version https://git-lfs", "this is a Git LFS pointer; fetch the data with git lfs pull"},
	{"\x1f\x8b", "it is compressed twice; unpack it once"},
}

// openGrid opens a file or a folder of Parquet parts.
func openGrid(path string, opt Options, why purpose, remarks *Remarks) (*grid, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return openParts(path, remarks)
	}
	s, err := openSource(path, remarks)
	if err != nil {
		return nil, err
	}
	g := &grid{source: s, index: -1, parts: []*source{s}}
	if err := g.open(opt, why); err != nil {
		s.close()
		return nil, err
	}
	return g, nil
}

func (g *grid) open(opt Options, why purpose) (err error) {
	for _, f := range foreign {
		if g.startsWith(f.mark) && (f.mark != "RDX" || g.startsWith("RDX2\n", "RDX3\n")) {
			return g.errorf("%s", f.advice)
		}
	}
	switch {
	case g.startsWith("PAR1\x15", "PAR1\x00", "PARE\x15") || g.startsWith("PAR1") && slices.Contains(g.peek(512), 0):
		err = g.openParquet()
	case g.startsWith("ARROW1\x00", "\xff\xff\xff\xff"):
		err = g.openArrow()
	case g.startsWith("PK\x03\x04"):
		err = g.openWorkbook(opt, why)
	default:
		err = g.openText(opt, why)
	}
	if err == nil && len(g.names) > limit.Columns {
		return g.errorf("it has %s columns, and the limit is %s", words.Int(len(g.names)), words.Int(limit.Columns))
	}
	return err
}

func (s *source) tooManyRows() error {
	return s.errorf("it has more rows than the limit of %s; split it", words.Int(limit.Rows))
}

// done finishes the grid's files, and describes them.
func (g *grid) done() ([]File, error) {
	var files []File
	for _, s := range g.parts {
		if err := s.finish(); err != nil {
			return nil, err
		}
		files = append(files, s.File)
	}
	return files, nil
}

func (g *grid) close() {
	for _, s := range g.parts {
		s.close()
	}
}

// column finds a column that a flag names.
func (g *grid) column(flag, name string) (int, error) {
	i, err := names.Find("column", name, g.names)
	if err != nil {
		return 0, g.errorf("%s: %w", flag, err)
	}
	return i, nil
}
