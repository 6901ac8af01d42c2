package hierarchical_test

import (
	"fmt"
	"log"
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
)

func Example() {
	result, err := hierarchical.ThreeStep(hierarchical.Tests{
		Contrasts: 2, // Three genes.
		P:         []float64{0.0001, 0.02, 0.4, 0.7, 0.5, 0.002},
		Sign:      []float64{4.6, 2.5, -0.8, 0.4, 0.7, -3.5},
	}, hierarchical.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d of %d genes, tested within at %.4f: %v\n", result.R, result.M, result.Level, result.Direction)
	// Output: 2 of 3 genes, tested within at 0.0333: [up up none none none down]
}

// An F test screens the genes, and Bonferroni tests the contrasts of those that pass.
func ExampleThreeStep() {
	tests := hierarchical.Tests{
		Contrasts: 2,
		Screen:    []float64{0.001, 0.6},
		P:         []float64{0.002, 0.02, 0.4, 0.7},
		Sign:      []float64{-3.5, 2.5, -0.8, 0.4},
	}
	result, err := hierarchical.ThreeStep(tests, hierarchical.Options{Within: hierarchical.Bonferroni})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("screened:", result.Screened)
	fmt.Printf("first gene: %v, adjusted %.3f\n", result.Direction[:2], result.Adjusted[:2])
	// Output:
	// screened: [true false]
	// first gene: [down none], adjusted [0.008 0.080]
}

func ExampleDirectionOf() {
	for _, t := range []float64{2.5, -0.1, 0, math.NaN()} {
		fmt.Println(t, hierarchical.DirectionOf(t))
	}
	// Output:
	// 2.5 up
	// -0.1 down
	// 0 none
	// NaN none
}
