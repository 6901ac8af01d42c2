package ingest_test

import (
	"errors"
	"fmt"
	"io"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
)

// With a sample sheet, the matrix's columns come in the order of the sheet's rows.
func Example() {
	sheet, err := ingest.ReadSheet("testdata/synthetic-samples.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	reader, err := ingest.Open([]string{"testdata/synthetic-matrix.tsv"}, sheet, ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	matrix, err := reader.ReadAll()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(reader.Samples)
	for row, gene := range matrix.Genes {
		fmt.Println(gene, matrix.Values.RawRowView(row))
	}
	// Output:
	// [C A B]
	// g1 [3.5 1.5 2.5]
	// g2 [6 4 NaN]
	// g3 [9 7.25 8]
}

// Without a sheet, the columns of numbers are the samples, and a note names the others.
func ExampleOpen() {
	reader, err := ingest.Open([]string{"testdata/synthetic-matrix.tsv"}, nil, ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	fmt.Println(reader.Layout, reader.IDColumn, reader.SymbolColumn, reader.Samples)
	fmt.Println(reader.Notes[0])
	// Output:
	// genes-in-rows gene symbol [A B C]
	// testdata/synthetic-matrix.tsv: these columns were not taken for samples: "symbol"
}

// Next holds only a block of genes in memory. Here it reads the first of two shards.
func ExampleReader_Next() {
	reader, err := ingest.Open([]string{"testdata/synthetic-matrix.tsv"}, nil, ingest.Options{Shard: 1, Shards: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	for {
		block, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(block.Genes, block.Rows)
	}
	fmt.Println(reader.Files[0].Format)
	// Output:
	// [g1 g3] [0 2]
	// tab-separated text
}

func ExampleReader_ReadAll() {
	reader, err := ingest.Open([]string{"testdata/matrix.tsv.zst"}, nil, ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	matrix, err := reader.ReadAll()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(matrix.Genes, matrix.Values.RawRowView(1), reader.Files[0].Compression)
	// Output: [g1 g2] [NaN 40] zstd
}

func ExampleReadSheet() {
	sheet, err := ingest.ReadSheet("testdata/openpyxl.xlsx", ingest.Options{Worksheet: "Samples"})
	if err != nil {
		log.Fatal(err)
	}
	for _, column := range sheet.Columns {
		fmt.Println(column.Name, column.Values)
	}
	// Output:
	// sample [B A]
	// dose [1 0]
}

func ExampleReadTable() {
	table, err := ingest.ReadTable("testdata/synthetic-samples.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.File.Format, table.Rows(), table.Names())
	fmt.Println(table.Place(0, 1))
	// Output:
	// comma-separated text 3 [sample group dose]
	// testdata/synthetic-samples.csv: line 2, column "group"
}

func ExampleTable_Numbers() {
	table, err := ingest.ReadTable("testdata/synthetic-samples.csv", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	dose, err := table.Find("Dose")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Numeric(dose))
	fmt.Println(table.Numbers(dose))
	// Output:
	// true
	// [2.5 0 NaN] <nil>
}

func ExampleReadAnnotation() {
	annotation, err := ingest.ReadAnnotation("testdata/synthetic-genes.gtf", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(annotation.IDs())
	fmt.Println(annotation.Find("ENSG00000000001")) // Without its version.
	fmt.Println(annotation.Find("TWO"))
	// Output:
	// [ENSG00000000001.4 ENSG00000000002.1]
	// {ONE lncRNA chr1 11 90 +} true
	// {TWO protein_coding chr2 7 60 -} true
}

func ExampleReadGeneSets() {
	sets, _, err := ingest.ReadGeneSets("testdata/synthetic-sets.gmt", ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, set := range sets {
		fmt.Println(set.Name, set.Genes)
	}
	// Output:
	// early [g1 g2]
	// late [g3]
}

func ExampleMatrix_Pick() {
	matrix := &ingest.Matrix{
		Genes:  []string{"g1", "g2", "g3"},
		Rows:   []int{0, 1, 2},
		Values: mat.NewDense(3, 2, []float64{1, 2, 3, 4, 5, 6}),
	}
	picked := matrix.Pick([]int{2, 0})
	fmt.Println(picked.Genes, picked.Rows, picked.Values.RawMatrix().Data)
	// Output: [g3 g1] [2 0] [5 6 1 2]
}

func ExampleConcatenate() {
	first := &ingest.Matrix{Genes: []string{"g1"}, Rows: []int{0}, Values: mat.NewDense(1, 2, []float64{1, 2})}
	second := &ingest.Matrix{Genes: []string{"g2"}, Rows: []int{1}, Values: mat.NewDense(1, 2, []float64{3, 4})}
	all := ingest.Concatenate([]*ingest.Matrix{first, second})
	fmt.Println(all.Genes, all.Rows, all.Values.RawMatrix().Data)
	// Output: [g1 g2] [0 1] [1 2 3 4]
}
