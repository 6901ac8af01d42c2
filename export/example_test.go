package export_test

import (
	"fmt"
	"log"
	"math"
	"os"

	"github.com/gxpipe/gxpipe/export"
)

// show writes one column as TSV.
func show(rows int, column export.Column) {
	table := export.Table{Rows: rows, Columns: []export.Column{column}}
	if _, err := table.Write(os.Stdout, export.TSV); err != nil {
		log.Fatal(err)
	}
}

func Example() {
	p := []float64{1.0 / 3e7, math.NaN()}
	table := export.Table{Rows: 2, Columns: []export.Column{
		export.Strings("gene", []string{"SEPT2", "TP53"}),
		export.Number("p", func(row int) float64 { return p[row] }),
	}}
	if _, err := table.Write(os.Stdout, export.CSV); err != nil {
		log.Fatal(err)
	}
	// Output:
	// gene,p
	// SEPT2,3.333333333e-08
	// TP53,NA
}

// Text that a spreadsheet would run as a formula gets an apostrophe.
func ExampleTable_Write() {
	table := export.Table{Rows: 2, Columns: []export.Column{export.Strings("gene", []string{"MYC", "=1+1"})}}
	escaped, err := table.Write(os.Stdout, export.CSV)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cells escaped:", escaped)
	// Output:
	// gene
	// MYC
	// '=1+1
	// cells escaped: 1
}

func ExampleStrings() {
	show(2, export.Strings("gene", []string{"SEPT2", "TP53"}))
	// Output:
	// gene
	// SEPT2
	// TP53
}

func ExampleText() {
	probes := []string{"1939_at", "AFFX-BioB-5_at"}
	symbols := map[string]string{"1939_at": "TP53"}
	show(2, export.Text("symbol", func(row int) (string, bool) {
		symbol, known := symbols[probes[row]]
		return symbol, known
	}))
	// Output:
	// symbol
	// TP53
	// NA
}

func ExampleNumber() {
	values := []float64{math.Pi, math.NaN()}
	show(2, export.Number("estimate", func(row int) float64 { return values[row] }))
	// Output:
	// estimate
	// 3.141592654
	// NA
}

func ExampleExact() {
	show(1, export.Exact("estimate", func(int) float64 { return math.Pi }))
	// Output:
	// estimate
	// 3.141592653589793
}

func ExampleInteger() {
	ranks := []int{12, 0} // 0 for a gene that was not ranked.
	show(2, export.Integer("rank", func(row int) (int, bool) { return ranks[row], ranks[row] > 0 }))
	// Output:
	// rank
	// 12
	// NA
}

func ExampleFlag() {
	p := []float64{0.01, 0.3, math.NaN()}
	show(3, export.Flag("selected", func(row int) (value, ok bool) { return p[row] <= 0.05, !math.IsNaN(p[row]) }))
	// Output:
	// selected
	// true
	// false
	// NA
}

func ExampleFormatOf() {
	fmt.Println(export.FormatOf("genes.CSV"), export.FormatOf("genes.feather"), export.FormatOf("genes.txt"))
	// Output: csv arrow tsv
}
