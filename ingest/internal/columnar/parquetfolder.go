package columnar

import (
	"cmp"
	"io/fs"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// OpenParquetFolder fills in the grid of a folder of Parquet files with the same columns, as Spark and Dask write a table.
func OpenParquetFolder(g *grid.Grid) error {
	paths, err := listParts(g.Source.File.Path)
	if err != nil {
		return err
	}
	if len(paths) == 0 {
		return g.Source.Errorf("the folder has no Parquet files")
	}
	g.Source.File.Format = "Parquet"
	rows := &parquetRows{folder: g.Source, previews: map[int][]string{}}
	g.Rows = rows
	for _, path := range paths {
		if err := rows.addPart(g, path); err != nil {
			return err
		}
	}
	g.Source.Notef("read %s as one table", words.Count(len(paths), "Parquet part"))
	return cmp.Or(g.CheckWidth(), rows.addPartitions(g))
}

// addPart opens one file of the grid's folder, and appends its rows.
func (r *parquetRows) addPart(g *grid.Grid, path string) error {
	part, err := source.Open(g.Source.Context, path, g.Source.Remarks)
	if err != nil {
		return err
	}
	g.Parts = append(g.Parts, part)
	if !part.StartsWith(parquetMark) {
		return part.Errorf("this is not Parquet, and a folder is read as the parts of one Parquet table; "+
			"to join files of one sample each, name them all: %s", filepath.Join(g.Source.File.Path, "*"))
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
			return source.Unreadable(path, err)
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

// addPartitions gives the grid a column for each key of the parts' paths that may name samples or genes.
// Other keys, such as the chromosome, only say how a matrix was cut up.
func (r *parquetRows) addPartitions(g *grid.Grid) error {
	mayBeLong := len(g.Names) <= 2 || slices.ContainsFunc(g.Names, heading.Value.Has)
	keys, _ := partitionsOf(r.folder.File.Path, r.files[0].source.File.Path)
	for _, key := range keys {
		if slices.Contains(g.Names, key) || !mayBeLong && !heading.IsID(key) {
			continue
		}
		for _, file := range r.files {
			path := file.source.File.Path
			ownKeys, values := partitionsOf(r.folder.File.Path, path)
			place := slices.Index(ownKeys, key)
			if place == none {
				return r.folder.Errorf("%s is in no folder called %s=…, as the other parts are; move or remove it",
					path, key)
			}
			file.partitions = append(file.partitions, values[place])
		}
		g.Names = append(g.Names, key)
		r.kinds = append(r.kinds, parquetKind{})
		r.partitionKeys = append(r.partitionKeys, key)
	}
	return nil
}

// checkPartitionsAreText refuses a plan that would take values from the folders' names.
func (r *parquetRows) checkPartitionsAreText(p *grid.Plan) error {
	storedColumns := len(r.kinds) - len(r.partitionKeys)
	for k, key := range slices.Backward(r.partitionKeys) {
		if slices.Contains(p.Numbers, storedColumns+k) {
			return r.folder.Errorf("%s comes from the folders' names, and cannot hold values; "+
				"rule it out with --not-sample, or name the values with --value-column", words.Quote(key))
		}
	}
	return nil
}

// partitionsOf returns the keys and the values in the names of the folders between root and a part.
func partitionsOf(root, path string) (keys, values []string) {
	below, _ := filepath.Rel(root, filepath.Dir(path)) // The part was found below root.
	for folder := range strings.SplitSeq(below, string(filepath.Separator)) {
		key, value, isPartition := strings.Cut(folder, "=")
		if !isPartition {
			continue
		}
		if unescaped, err := url.PathUnescape(value); err == nil {
			value = unescaped
		}
		if value == "__HIVE_DEFAULT_PARTITION__" { // It stands for a missing value.
			value = ""
		}
		keys, values = append(keys, key), append(values, celltext.Clean(value))
	}
	return keys, values
}
