package normalize_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/normalize"
)

func ExampleLog2() {
	y := mat.NewDense(2, 2, []float64{0, 1, 7, math.NaN()})
	if err := normalize.Log2(y, 1); err != nil {
		log.Fatal(err)
	}
	fmt.Println(y.RawRowView(0), y.RawRowView(1))
	// Output: [0 1] [3 NaN]
}

func ExampleValueError() {
	y := mat.NewDense(2, 2, []float64{4, 8, 0, 2})
	err := normalize.Log2(y, 0)
	var bad *normalize.ValueError
	if errors.As(err, &bad) {
		genes := []string{"TP53", "MYC"}
		fmt.Println(genes[bad.Row], "is at fault:", err)
	}
	// Output: MYC is at fault: row 2, column 1: 0 has no logarithm
}

func ExampleCubeRoot() {
	y := mat.NewDense(1, 3, []float64{-9, -1, 26})
	normalize.CubeRoot(y, 1)
	fmt.Println(y.RawRowView(0))
	// Output: [-2 0 3]
}

func ExampleMedian() {
	y := mat.NewDense(3, 2, []float64{
		1, 10,
		2, 12,
		6, 13,
	})
	normalize.Median(y) // The medians 2 and 12 both become 7.
	fmt.Println(mat.Col(nil, 0, y), mat.Col(nil, 1, y))
	// Output: [6 7 11] [5 7 8]
}

func ExampleQuantile() {
	y := mat.NewDense(3, 2, []float64{
		1, 30,
		2, 10,
		3, 20,
	})
	normalize.Quantile(y)
	fmt.Println(mat.Col(nil, 0, y), mat.Col(nil, 1, y))
	// Output: [5.5 11 16.5] [16.5 5.5 11]
}

func ExampleLibraries() {
	counts := mat.NewDense(2, 3, []float64{
		10, 0, 5,
		90, 40, 20,
	})
	libraries, err := normalize.Libraries(counts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(libraries)
	// Output: [100 40 25]
}

func ExampleExpressed() {
	counts := mat.NewDense(3, 4, []float64{ // Two groups of two samples.
		30, 25, 0, 0, // Expressed in one group.
		90, 0, 0, 0, // In one sample only.
		3, 2, 4, 3, // Low everywhere.
	})
	libraries := []float64{1e6, 1e6, 1e6, 1e6}
	fmt.Println(normalize.Expressed(counts, libraries, 2))
	// Output: [true false false]
}

// One gene takes half of the second library. The others did not change, and the effective sizes say so.
func ExampleTMM() {
	counts := mat.NewDense(5, 2, []float64{
		100, 100,
		200, 200,
		300, 300,
		350, 350,
		50, 1050,
	})
	libraries, err := normalize.Libraries(counts)
	if err != nil {
		log.Fatal(err)
	}
	factors := normalize.TMM(counts, libraries)
	effective := floats.MulTo(make([]float64, 2), libraries, factors)
	fmt.Printf("totals %v, factors %.3f, effective sizes %.0f\n", libraries, factors, effective)
	// Output: totals [1000 2000], factors [1.414 0.707], effective sizes [1414 1414]
}

func ExampleLogCPM() {
	counts := mat.NewDense(1, 3, []float64{0, 30, 1022})
	y := normalize.LogCPM(counts, []float64{1e6, 1e6, 1e6})
	fmt.Printf("%.2f\n", y.RawRowView(0))
	// Output: [1.00 5.00 10.00]
}

func ExampleSteady() {
	// The second sample is loaded twice as heavily, and every third gene truly rises fourfold in it.
	y := mat.NewDense(300, 2, nil)
	for gene := range 300 {
		level := 5 + float64(gene)/50
		y.SetRow(gene, []float64{level, level + 1})
		if gene%3 == 0 {
			y.Set(gene, 1, level+3)
		}
	}
	if err := normalize.Steady(y); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n%.2f\n", y.RawRowView(0), y.RawRowView(1))
	// Output:
	// [5.50 7.50]
	// [5.52 5.52]
}
