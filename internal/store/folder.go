// Package store keeps results: the output folder with its run.json, single tables, and the shards of a staged run.
package store

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// ManifestVersion is the format_version of run.json. Adding a key does not change it.
const ManifestVersion = 1

// A Result is all that one run puts in a folder.
type Result struct {
	Files  *files.Set
	Inputs []string // The paths that must not be overwritten.
	// Manifest returns the content of run.json, once the other files are written. It is given their names.
	Manifest func(names []string) any
}

// Write replaces the result in dir.
func Write(ctx context.Context, dir string, result Result) error {
	return outdir.Write(ctx, dir, result.Inputs, result.Files.Files, asJSON(result.Manifest))
}

// familiesManifest is the run.json of a folder whose results are in subfolders.
type familiesManifest struct {
	FormatVersion int      `json:"format_version"`
	Program       string   `json:"program"`
	Version       string   `json:"version"`
	Families      []string `json:"families"`
	Files         []string `json:"files"` // None: each family lists its own.
}

// WriteFamilies replaces the result in dir by one with a subfolder for each name. It asks for their results in turn,
// so only one is in memory. They appear together, or not at all.
func WriteFamilies(ctx context.Context, dir string, names []string, resultOf func(family int) (Result, error)) error {
	stageAll := func(stage outdir.Stage) error {
		for family, name := range names {
			result, err := resultOf(family)
			if err != nil {
				return err
			}
			if err := stage(name, result.Inputs, result.Files.Files, asJSON(result.Manifest)); err != nil {
				return err
			}
		}
		return nil
	}
	return outdir.WriteFamilies(ctx, dir, stageAll, asJSON(func(families []string) any {
		return familiesManifest{ManifestVersion, "gxpipe", version.Number, families, []string{}}
	}))
}

func asJSON(manifest func(names []string) any) func(names []string) ([]byte, error) {
	return func(names []string) ([]byte, error) {
		var content bytes.Buffer
		err := files.WriteJSON(&content, manifest(names))
		return content.Bytes(), err
	}
}

// Leftovers returns the folders within dir that look like a part of its result, and are from an earlier run.
// loose says that dir itself has such files.
func Leftovers(dir string) (folders []string, loose bool) {
	const runMarker = "gxpipe_mqc.json" // Every run writes it, and no user would.
	return append(outdir.UnmarkedFamilies(dir), outdir.OrphanedFamilies(dir)...), outdir.IsUnlisted(dir, runMarker)
}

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
