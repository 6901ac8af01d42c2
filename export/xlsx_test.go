package export

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func TestExcelizeReadsEveryCellBack(t *testing.T) {
	t.Parallel()
	text := rapid.OneOf(rapid.String(), rapid.StringMatching(`([ <&"\r\n\t\x01a_]|_x000D|_x005F_)+`))
	rapid.Check(t, func(t *rapid.T) {
		cells := rapid.SliceOfN(text, 1, 5).Draw(t, "text")
		numbers := rapid.SliceOfN(rapid.Float64(), len(cells), len(cells)).Draw(t, "numbers")
		gaps := slices.Repeat([]Column{Number("gap", func(int) float64 { return math.NaN() })}, 27)
		table := &Table{Rows: len(cells), Columns: slices.Concat([]Column{Strings("text", cells)}, gaps,
			[]Column{Exact("number", func(row int) float64 { return numbers[row] })})}
		const name = `<a> & "b"`
		var content bytes.Buffer
		if err := WriteWorkbook(&content, Sheet{"empty", new(Table)}, Sheet{name, table}); err != nil {
			t.Fatal(err)
		}
		book, err := excelize.OpenReader(&content)
		if err != nil {
			t.Fatal(err)
		}
		rows, err := book.GetRows(name, excelize.Options{RawCellValue: true})
		if err != nil || len(rows) != 1+len(cells) {
			t.Fatalf("got %q (%v)", rows, err)
		}
		for i, row := range rows[1:] {
			number, err := strconv.ParseFloat(row[len(table.Columns)-1], 64)
			if row[0] != cells[i] || err != nil || math.Float64bits(number) != math.Float64bits(numbers[i]) {
				t.Fatalf("%q and %v read back as %q", cells[i], numbers[i], row)
			}
		}
	})
}

func TestWhatNoWorkbookHoldsIsRefusedBeforeAByteIsWritten(t *testing.T) {
	t.Parallel()
	column := Number("zero", func(int) float64 { return 0 })
	small := &Table{Rows: 1, Columns: []Column{column}}
	for _, sheets := range [][]Sheet{
		{{"first", small}, {"long", &Table{Rows: 1 << 20, Columns: small.Columns}}},
		{{"wide", &Table{Columns: slices.Repeat(small.Columns, 1<<14+1)}}},
		{{"same", small}, {"SAME", small}},
		{{"a/b", small}},
		{{strings.Repeat("x", 32), small}},
	} {
		var content bytes.Buffer
		err := WriteWorkbook(&content, sheets...)
		last := sheets[len(sheets)-1]
		if err == nil || content.Len() > 0 || refusal.Is(err) == (last.Table == small) {
			t.Errorf("%s: wrote %d bytes (%v)", last.Name, content.Len(), err)
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	table := Table{Rows: 20_000}
	for k := range 20 {
		root := func(row int) float64 { return math.Sqrt(float64(row + k)) }
		table.Columns = append(table.Columns, Number(fmt.Sprint("column", k), root))
	}
	for _, format := range []Format{Parquet, Arrow, XLSX} {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := table.Write(io.Discard, format); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
