package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"testing"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

// syntheticMatrix returns a file of values between 4 and 12 with five decimals, or of whole numbers.
func syntheticMatrix(t testing.TB, format export.Format, genes, samples int, whole bool) string {
	t.Helper()
	id := func(gene int) (string, bool) { return fmt.Sprintf("synthetic%06d", gene), true }
	table := export.Table{Rows: genes, Columns: []export.Column{export.Text("gene", id)}}
	for sample := range samples {
		name := fmt.Sprint("sample", sample)
		uniform := func(gene int) float64 { return float64(random.Mix(uint64(gene*samples+sample))>>11) / (1 << 53) }
		column := export.Number(name, func(gene int) float64 { return math.Round(4e5+8e5*uniform(gene)) / 1e5 })
		if whole {
			column = export.Integer(name, func(gene int) (int, bool) { return int(math.Exp2(14 * uniform(gene))), true })
		}
		table.Columns = append(table.Columns, column)
	}
	var content bytes.Buffer
	if _, err := table.Write(&content, format); err != nil {
		t.Fatal(err)
	}
	return file(t, "matrix", content.String())
}

func BenchmarkReadMatrix(b *testing.B) {
	for _, c := range []struct {
		name           string
		format         export.Format
		genes, samples int
		whole          bool
	}{
		{"parquet", export.Parquet, 54_675, 60, false},
		{"parquet-counts", export.Parquet, 54_675, 60, true},
		{"tsv", export.TSV, 54_675, 60, false},
		{"tsv-counts", export.TSV, 54_675, 60, true},
		{"xlsx", export.XLSX, 2000, 300, false},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := syntheticMatrix(b, c.format, c.genes, c.samples, c.whole)
			b.ReportAllocs()
			for b.Loop() {
				reader, err := Open([]string{path}, nil, Options{})
				for err == nil {
					_, err = reader.Next()
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
