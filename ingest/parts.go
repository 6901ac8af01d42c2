package ingest

import (
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

var digitRun = regexp.MustCompile(`\d+`)

// openParts opens a folder of Parquet files with the same columns as one table.
// Names that start with a dot or an underscore are the writers' own bookkeeping.
func openParts(folder string, remarks *Remarks) (*grid, error) {
	var paths []string
	err := filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return unreadable(path, err)
		case filepath.Clean(path) == filepath.Clean(folder):
		case strings.ContainsAny(entry.Name()[:1], "._") && entry.IsDir():
			return filepath.SkipDir
		case !strings.ContainsAny(entry.Name()[:1], "._") && !entry.IsDir():
			paths = append(paths, path)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	padded := func(s string) string { // So that part-2 comes before part-10.
		return digitRun.ReplaceAllStringFunc(s, func(n string) string { return strings.Repeat("0", max(0, 20-len(n))) + n })
	}
	slices.SortStableFunc(paths, func(a, b string) int { return strings.Compare(padded(a), padded(b)) })

	p := new(parquetRows)
	g := &grid{source: &source{File: File{Path: folder, Format: "Parquet"}, remarks: remarks}, rows: p, index: -1}
	if len(paths) == 0 {
		return nil, g.errorf("the folder has no Parquet files")
	}
	for _, path := range paths {
		s, err := openSource(path, remarks)
		if err == nil {
			if g.parts = append(g.parts, s); s.startsWith("PAR1") {
				err = p.add(g, s)
			} else {
				err = s.errorf("this is not Parquet, and a folder is read as the parts of one Parquet table; to join files of one sample each, name them all: %s",
					filepath.Join(folder, "*"))
			}
		}
		if err != nil {
			g.close()
			return nil, err
		}
	}
	g.notef("read %s as one table", words.Count(len(paths), "Parquet part"))
	return g, nil
}
