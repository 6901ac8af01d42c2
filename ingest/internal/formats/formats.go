// Package formats recognises a file's format by its content, and opens it as a grid.
// A new binary format is a package of its own and one case in recognise.
package formats

import (
	"context"
	"os"

	"github.com/gxpipe/gxpipe/ingest/internal/columnar"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/dialect"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/ingest/internal/workbook"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// unreadFormats are recognised by their first bytes, only to tell the user what to do.
var unreadFormats = []struct {
	marks  []string
	advice string
}{
	{[]string{"\xd0\xcf\x11\xe0"},
		"this is an old .xls workbook, or one with a password; save it as .xlsx without one"},
	{[]string{"\xfd7zXZ"}, "this is xz data; unpack it, or pipe it: xz -dc FILE | gxpipe … -"},
	{[]string{"\x89HDF"}, "this is an HDF5 file (such as .h5ad or .loom); export the matrix as Parquet or TSV"},
	{[]string{"FEA1"}, "this is Feather version 1; write it again as version 2"},
	{[]string{"RDX2\n", "RDX3\n", "X\n\x00\x00\x00"},
		"this is saved R data; export it with write.table or arrow::write_parquet"},
	{[]string{"%PDF"}, "this is a PDF document, not a table"},
	{[]string{"%%MatrixMarket"},
		"this is a sparse Matrix Market file; sum it to one column a sample and save that as TSV"},
	{[]string{"<!DOCTYPE", "<html"}, "this is a web page, not a table; the download probably failed"},
	{[]string{"version https://git-lfs"}, "this is a Git LFS pointer; fetch the data with git lfs pull"},
	{[]string{source.GzipMark}, "it is compressed twice; unpack it once"},
}

// recognise recognises the format of the grid's source, and has it fill in the grid: the name of the format,
// the names of the columns, and the rows. A test for a format may peek at the source, but must not read from it.
func recognise(g *grid.Grid) error {
	for _, unread := range unreadFormats {
		if g.Source.StartsWith(unread.marks...) {
			return g.Source.Errorf("%s", unread.advice)
		}
	}
	var err error
	switch {
	case columnar.IsParquet(g.Source):
		err = columnar.OpenParquet(g)
	case columnar.IsArrow(g.Source):
		err = columnar.OpenArrow(g)
	case workbook.Recognise(g.Source):
		err = workbook.Open(g)
	default:
		err = delimited.Open(g, dialect.All)
	}
	if err != nil {
		return err
	}
	g.WarnOfLostCharacters(g.Names)
	return g.CheckWidth()
}

// Open opens a file or a folder of Parquet parts.
func Open(
	ctx context.Context, path string, options grid.Options, why grid.Purpose, log *remarks.Log,
) (*grid.Grid, error) {
	var g *grid.Grid
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		g = &grid.Grid{Source: source.Named(ctx, path, log), Options: options}
		err = columnar.OpenParquetFolder(g)
	} else {
		var s *source.Source
		s, err = source.Open(ctx, path, log)
		if err != nil {
			return nil, err
		}
		g = grid.New(s, options, why)
		err = recognise(g)
	}
	if err != nil {
		g.Close()
		return nil, err
	}
	return g, nil
}

// ReadLookupTable reads an open file as a table that describes genes or transcripts. No flag chooses its worksheet.
func ReadLookupTable(s *source.Source, options grid.Options) (*grid.Table, error) {
	g := grid.New(s, options, grid.Purpose{Sheet: true, FixedWorksheet: true})
	if err := recognise(g); err != nil {
		return nil, err
	}
	return g.ReadTable()
}
