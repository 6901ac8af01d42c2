package ingest

import (
	"net/url"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// partitionedRows is the rowReader of a Parquet folder with a column in its folders' names, as in sample=c1/part-0.
// That column comes after the stored ones.
type partitionedRows struct {
	stored  rowReader
	column  int
	values  []string // For each part.
	endRows []int    // For each part, the number of rows up to its end.
	source  *source
	name    string
}

// addPartitions gives the grid a column for each key of the parts' paths that may name samples or genes.
// Other keys, such as the chromosome, only say how a matrix was cut up.
func (g *grid) addPartitions(paths []string, endRows []int) error {
	mayBeLong := len(g.names) <= 2 || slices.ContainsFunc(g.names, valueNames.has)
	keys, _ := partitionsOf(g.source.file.Path, paths[0])
	for _, key := range keys {
		if slices.Contains(g.names, key) || !mayBeLong && !isIDName(key) {
			continue
		}
		rows := &partitionedRows{stored: g.rows, column: len(g.names), endRows: endRows, source: g.source, name: key}
		for _, path := range paths {
			ownKeys, values := partitionsOf(g.source.file.Path, path)
			place := slices.Index(ownKeys, key)
			if place == none {
				return g.source.errorf("%s is in no folder called %s=…, as the other parts are; move or remove it",
					path, key)
			}
			rows.values = append(rows.values, values[place])
		}
		g.rows, g.names = rows, append(g.names, key)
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
		keys, values = append(keys, key), append(values, cleanText(value))
	}
	return keys, values
}

func (r *partitionedRows) valueAt(row int) string { return r.values[sort.SearchInts(r.endRows, row+1)] }

func (r *partitionedRows) storesNumbers(column int) bool {
	return column != r.column && r.stored.storesNumbers(column)
}

func (r *partitionedRows) preview(column int) ([]string, error) {
	if column != r.column {
		return r.stored.preview(column)
	}
	cells := make([]string, min(previewRows, r.endRows[len(r.endRows)-1]))
	for row := range cells {
		cells[row] = r.valueAt(row)
	}
	return cells, nil
}

func (r *partitionedRows) next(p *plan) (*batch, error) {
	if slices.Contains(p.numbers, r.column) {
		return nil, r.source.errorf("%s comes from the folders' names, and cannot hold values; "+
			"rule it out with --not-sample, or name the values with --value-column", words.Quote(r.name))
	}
	place := slices.Index(p.text, r.column)
	if place == none {
		return r.stored.next(p)
	}
	storedPlan := *p
	storedPlan.text = slices.Delete(slices.Clone(p.text), place, place+1)
	rows, err := r.stored.next(&storedPlan)
	if err != nil {
		return nil, err
	}
	cells := make([]string, len(rows.positions))
	for i, row := range rows.positions {
		cells[i] = r.valueAt(row)
	}
	rows.text = slices.Insert(rows.text, place, cells)
	return rows, nil
}
