package ingest

import (
	"errors"
	"os"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// This file has what the fuzz targets share. scripts/fuzz.sh runs them, and testdata/fuzz keeps what they have found.

// fuzzFile calls check with a file of each content. Reading it must not allocate more than its limits allow.
func fuzzFile(f *testing.F, seeds []string, check func(t *testing.T, path, content string)) {
	const mostAllocated = 2 * limit.Page
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	path := file(f, "fuzzed", "")
	f.Fuzz(func(t *testing.T, content []byte) {
		overwrite(t, path, string(content))
		before := allocatedBytes()
		check(t, path, string(content))
		allocated := allocatedBytes() - before
		if allocated > mostAllocated {
			t.Errorf("a file of %d bytes took %d MB to read", len(content), allocated>>20)
		}
	})
}

func overwrite(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func allocatedBytes() uint64 {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()
}

// accepted reports whether there is no error. Any error must be a refusal.
func accepted(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && !refusal.Is(err) || errors.Is(err, os.ErrClosed) {
		t.Fatalf("%v is no refusal", err)
	}
	return err == nil
}

// checkedMatrix returns a matrix whose parts agree in shape, or nil if it is refused or has no genes.
func checkedMatrix(t *testing.T, paths []string, sheet *Table, options Options) *Matrix {
	t.Helper()
	r, err := Open(paths, sheet, options)
	if !accepted(t, err) {
		return nil
	}
	defer r.Close()
	m, err := r.ReadAll()
	if !accepted(t, err) || m == nil {
		return nil
	}
	genes, samples := m.Values.Dims()
	if genes != len(m.Genes) || genes != len(m.Rows) || samples != len(r.Samples) || !slices.IsSorted(m.Rows) {
		t.Fatalf("%d by %d values for the genes %q in rows %d, and the samples %q",
			genes, samples, m.Genes, m.Rows, r.Samples)
	}
	if celltext.HasRepeats(r.Samples) || r.Sheet != nil && r.Sheet.Rows() != samples {
		t.Fatalf("the samples are %q, and their sheet is %v", r.Samples, r.Sheet)
	}
	checkColumns(t, append(m.Annotation, Column{Values: m.Genes}), genes)
	return m
}

// checkColumns demands that each column has so many cells, all in UTF-8.
func checkColumns(t *testing.T, columns []Column, rows int) {
	t.Helper()
	for _, column := range columns {
		text := column.Name + "\t" + strings.Join(column.Values, "\t")
		if len(column.Values) != rows || !utf8.ValidString(text) {
			t.Fatalf("the column %q should have %d cells of UTF-8", text, rows)
		}
	}
}

// checkShards demands that a matrix is read the same in two shards as whole.
func checkShards(t *testing.T, path string) {
	t.Helper()
	whole := checkedMatrix(t, []string{path}, nil, Options{})
	if whole == nil {
		return
	}
	genes := 0
	for shard := 1; shard <= 2; shard++ {
		part := checkedMatrix(t, []string{path}, nil, Options{Shard: shard, Shards: 2})
		if part == nil {
			continue
		}
		for i, row := range part.Rows {
			gene, found := slices.BinarySearch(whole.Rows, row)
			same := found && part.Genes[i] == whole.Genes[gene] &&
				slices.EqualFunc(part.Values.RawRowView(i), whole.Values.RawRowView(gene), sameValue)
			if !same {
				t.Fatalf("row %d is read differently in shard %d", row, shard)
			}
		}
		genes += len(part.Genes)
	}
	if genes != len(whole.Genes) {
		t.Fatalf("the shards have %d genes, and the whole %d", genes, len(whole.Genes))
	}
}

// checkedTable returns a table with a number or a refusal for every cell, or nil if the table is refused.
func checkedTable(t *testing.T, path string, read func(string, Options) (*Table, error)) *Table {
	t.Helper()
	table, err := read(path, Options{})
	if !accepted(t, err) {
		return nil
	}
	checkColumns(t, table.Columns, table.Rows())
	for column := range table.Columns {
		numbers, err := table.Numbers(column)
		if accepted(t, err) && len(numbers) != table.Rows() {
			t.Fatalf("%d rows gave %d numbers", table.Rows(), len(numbers))
		}
	}
	return table
}
