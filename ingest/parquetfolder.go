package ingest

import (
	"cmp"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openParquetFolder opens a folder of Parquet files with the same columns as one table, as Spark and Dask write it.
func openParquetFolder(folder string, options Options, remarks *Remarks) (*grid, error) {
	paths, err := listParts(folder)
	if err != nil {
		return nil, err
	}
	rows := new(parquetRows)
	named := &source{ctx: options.context(), file: File{Path: folder, Format: "Parquet"}, remarks: remarks}
	g := &grid{source: named, options: options, rows: rows, labelColumn: none}
	if len(paths) == 0 {
		return nil, g.source.errorf("the folder has no Parquet files")
	}
	var endRows []int
	for _, path := range paths {
		if err := rows.addPart(g, path); err != nil {
			g.close()
			return nil, err
		}
		endRows = append(endRows, rows.totalRows)
	}
	err = cmp.Or(g.checkWidth(), g.addPartitions(paths, endRows))
	if err != nil {
		g.close()
		return nil, err
	}
	g.source.notef("read %s as one table", words.Count(len(paths), "Parquet part"))
	return g, nil
}

// addPart opens one file of the grid's folder, and appends its rows.
func (r *parquetRows) addPart(g *grid, path string) error {
	part, err := openSource(g.source.ctx, path, g.source.remarks)
	if err != nil {
		return err
	}
	part.marks = g.options.marks
	g.parts = append(g.parts, part)
	if !part.startsWith(parquetMark) {
		return part.errorf("this is not Parquet, and a folder is read as the parts of one Parquet table; "+
			"to join files of one sample each, name them all: %s", filepath.Join(g.source.file.Path, "*"))
	}
	return r.addFile(g, part)
}

// listParts returns the files in and below a folder, with part-2 before part-10.
// Names that start with a dot or an underscore are the writers' own bookkeeping.
func listParts(folder string) ([]string, error) {
	var paths []string
	root := folder + string(filepath.Separator) // So that a link to a folder is followed.
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return unreadable(path, err)
		}
		bookkeeping := strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(entry.Name(), "_")
		switch {
		case filepath.Clean(path) == filepath.Clean(folder):
		case bookkeeping && entry.IsDir():
			return filepath.SkipDir
		case !bookkeeping && !entry.IsDir():
			paths = append(paths, path)
		}
		return nil
	})
	slices.SortStableFunc(paths, func(a, b string) int { return strings.Compare(padNumbers(a), padNumbers(b)) })
	return paths, err
}

var digitRun = regexp.MustCompile(`\d+`)

// padNumbers puts zeros before each number in a path, so that paths sort by their numbers.
func padNumbers(path string) string {
	const width = 20
	return digitRun.ReplaceAllStringFunc(path, func(digits string) string {
		return strings.Repeat("0", max(0, width-len(digits))) + digits
	})
}
