package store

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// A TableFile says where a command writes its one table.
type TableFile struct {
	Path   string        // Empty means standard output. A final .gz compresses.
	Format export.Format // Empty means that of the path's extension.
	Inputs []string      // The files that must not be overwritten.
}

// ChosenFormat returns the format in which the table will be written.
func (f TableFile) ChosenFormat() export.Format {
	return cmp.Or(f.Format, export.FormatOf(strings.TrimSuffix(f.Path, ".gz")))
}

// CheckSize refuses a table that has at least so many rows and columns, if the file's format cannot hold it.
func (f TableFile) CheckSize(rows, columns int) error {
	return CheckSize(f.ChosenFormat(), cmp.Or(f.Path, "the table"), rows, columns)
}

// CheckSize is like TableFile.CheckSize for any table, which the message calls by the given words.
func CheckSize(format export.Format, table string, rows, columns int) error {
	if format != export.XLSX {
		return nil
	}
	return spreadsheet.CheckSize(table, rows, columns)
}

// KeepsOrigin reports whether a later stage will find the Origin of a table that is written here.
func (f TableFile) KeepsOrigin() bool {
	return f.ChosenFormat() == export.Parquet && !strings.HasSuffix(f.Path, ".gz")
}

// Write writes the table whole, or not at all.
func (f TableFile) Write(ctx context.Context, table *export.Table, log *remarks.Log) error {
	if err := f.CheckSize(table.Rows, len(table.Columns)); err != nil {
		return err
	}
	write := func(w io.Writer) error {
		escaped, err := table.Write(w, f.ChosenFormat())
		WarnOfFormulas(escaped, log)
		return err
	}
	if strings.HasSuffix(f.Path, ".gz") {
		write = compressed(write)
	}
	return outdir.WriteFile(ctx, cmp.Or(f.Path, "-"), f.Inputs, write)
}

func compressed(write func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		compressor := gzip.NewWriter(w)
		err := write(compressor)
		return cmp.Or(err, compressor.Close())
	}
}

// WarnOfFormulas tells how many cells were kept from running as formulas.
func WarnOfFormulas(escaped int, log *remarks.Log) {
	if escaped > 0 {
		log.Warnf("%s that a spreadsheet would run as a formula got a leading apostrophe; "+
			"gxpipe removes it when it reads the table", words.Count(escaped, "cell"))
	}
}
