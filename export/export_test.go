package export

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

func TestAppendRoundedAgreesWithStrconv(t *testing.T) {
	t.Parallel()
	values := []float64{
		1, -1, 10, 0.1, 0.0001, 0.00001, 1200, 9999999999, 9999999999.6, 1e10, 0.99999999996,
		1e-300, 5e-324, math.MaxFloat64, 123456.5, 1e100, math.Inf(-1),
	}
	for exponent := -300; exponent <= 300; exponent++ {
		power := math.Pow10(exponent)
		values = append(values, power, -1.5*power, math.Nextafter(power, 0), 1.000000001*power, 1.00000001*power)
	}
	rng := random.Draw(1, 0)
	for range 200_000 {
		values = append(values,
			rng.NormFloat64()*math.Pow10(rng.IntN(24)-12),
			math.Float64frombits(rng.Uint64()>>2),
			float64(rng.IntN(1e6))/1000,
		)
	}
	ties := 0
	for _, v := range values {
		var one [1]slot
		setRounded(one[:], []float64{v}, make([]decimal, 1))
		if got, want := string(one[0].text[:one[0].length]), strconv.FormatFloat(v, 'g', significant, 64); got != want {
			if back, err := strconv.ParseFloat(got, 64); err != nil || !approx.Relative(back, v, 5.0001e-10) {
				t.Fatalf("%v is written as %s, want %s", v, got, want)
			}
			ties++
		}
	}
	if ties > 5 {
		t.Errorf("%d numbers differ from strconv's", ties)
	}
}

// The rows are formatted in several runs at once, which must come out in order.
func TestALongTableKeepsItsOrder(t *testing.T) {
	t.Parallel()
	const rows = 3<<15 + 1
	table := Table{Rows: rows, NoHeader: true, Columns: []Column{
		Integer("row", func(row int) (int, bool) { return row, true }),
	}}
	var got, want bytes.Buffer
	for row := range rows {
		want.WriteString(strconv.Itoa(row) + "\n")
	}
	if _, err := table.Write(&got, TSV); err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
		t.Errorf("%d bytes were written (%v), which are not the %d wanted", got.Len(), err, want.Len())
	}
}

var awkward = []string{
	"SEPT2", "01005", "=SUM(A1)", "'=quoted", "+dox", "-", "-1.5", "@x", `a "b", c`, "tab\there", "<b>é</b>", "1e5",
}

func TestEveryFormatReadsBack(t *testing.T) {
	t.Parallel()
	numbers := make([]float64, len(awkward))
	for i := range numbers {
		numbers[i] = math.Sqrt(float64(i - 1))
	}
	table := &Table{Rows: len(awkward), Columns: []Column{
		Strings("name", awkward),
		Exact("=exact", func(i int) float64 { return numbers[i] }),
		Integer("count", func(i int) (int, bool) { return i, i > 0 }),
		Flag("a flag", func(int) (bool, bool) { return true, true }),
	}}
	for _, format := range []Format{TSV, CSV, Parquet, Arrow, XLSX} {
		var b bytes.Buffer
		escaped, err := table.Write(&b, format)
		path := filepath.Join(t.TempDir(), "table")
		isText := format == TSV || format == CSV
		if err != nil || os.WriteFile(path, b.Bytes(), 0o600) != nil || (escaped == 5) != isText {
			t.Fatal(format, escaped, err)
		}
		back, err := ingest.ReadTable(path, ingest.Options{})
		if err != nil {
			t.Fatal(format, err)
		}
		exact, err := back.Numbers(1)
		same := func(a, b float64) bool { // A workbook holds 15 digits.
			return a == b || math.IsNaN(a) && math.IsNaN(b) || format == XLSX && approx.Relative(a, b, 1e-14)
		}
		sameNames := slices.Equal(back.Names(), []string{"name", "=exact", "count", "a flag"})
		sameText := slices.Equal(back.Columns[0].Values, awkward)
		if !sameNames || !sameText || err != nil || !slices.EqualFunc(exact, numbers, same) {
			t.Errorf("%s reads back as %q (%v)", format, back.Columns, err)
		}
	}
}

func TestWorkbookCellsAreText(t *testing.T) {
	t.Parallel()
	var b bytes.Buffer
	if _, err := (&Table{Rows: len(awkward), Columns: []Column{Strings("gene", awkward)}}).Write(&b, XLSX); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&b)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range awkward {
		cell := "A" + strconv.Itoa(i+2)
		kind, _ := book.GetCellType("Sheet1", cell)
		formula, _ := book.GetCellFormula("Sheet1", cell)
		value, _ := book.GetCellValue("Sheet1", cell)
		if kind != excelize.CellTypeInlineString || formula != "" || value != want {
			t.Errorf("%q is stored as %q, of type %v, with the formula %q", want, value, kind, formula)
		}
	}
}

// BenchmarkText writes a table like contrasts.tsv.
func BenchmarkText(b *testing.B) {
	const rows = 50_000
	rng := random.Draw(1, 0)
	ids, words := make([]string, rows), []string{"none", "none", "none", "none", "none", "none", "up", "down"}
	for row := range ids {
		ids[row] = "ENSG000" + strconv.Itoa(10_000_000+row)
	}
	table := Table{Rows: rows, Columns: []Column{Strings("gene", ids)}}
	for range 4 {
		estimates, p, calls := make([]float64, rows), make([]float64, rows), make([]string, rows)
		for row := range rows {
			estimates[row], p[row], calls[row] = rng.NormFloat64(), rng.Float64(), words[rng.IntN(len(words))]
		}
		table.Columns = append(table.Columns,
			Number("estimate", func(row int) float64 { return estimates[row] }),
			Number("low", func(row int) float64 { return estimates[row] - 1 }),
			Number("p", func(row int) float64 { return p[row] }),
			Strings("call", calls))
	}
	for b.Loop() {
		if _, err := table.Write(io.Discard, TSV); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows*len(table.Columns)), "ns/cell")
}
