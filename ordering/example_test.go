package ordering_test

import (
	"fmt"
	"log"
	"math"

	"github.com/gxpipe/gxpipe/ordering"
)

func ExampleKFWER() {
	p := []float64{0.001, 0.3, 0.02, 0.6, 0.04}
	m2 := []float64{0.2, 9.1, 7.5, 0.1, 3.3}
	walk, err := ordering.KFWER(ordering.Options{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select(p, ordering.Descending(m2)), "with up to", ordering.Jumps(2, 0.05), "failures")
	// Output: [true false true false true] with up to 6 failures
}

func ExampleJumps() {
	fmt.Println(ordering.Jumps(1, 0.05), ordering.Jumps(5, 0.05), ordering.Jumps(10, 0.05))
	// Output: 1 36 101
}

func ExampleDescending() {
	fmt.Println(ordering.Descending([]float64{0.2, 9.1, math.NaN(), 3.3, 9.1}))
	// Output: [1 4 3 0]
}

// The last p-value is the smallest, but the walk does not reach it.
func ExampleFixedSequence() {
	walk, err := ordering.FixedSequence(ordering.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.04, 0.01, 0.2, 0.001}, nil))
	// Output: [true true false false]
}

// Under any dependence the level halves at each step.
func ExampleDirectionalSequence() {
	walk, err := ordering.DirectionalSequence(ordering.Options{Dependence: ordering.Any})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.04, 0.02, 0.02}, nil), "the last at", walk.Level())
	// Output: [true true false] the last at 0.0125
}

// A rejected hypothesis passes its level on, and a failure does not end the walk.
func ExampleFallback() {
	walk, err := ordering.Fallback(ordering.Options{Tests: 4})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range []float64{0.01, 0.02, 0.3, 0.02} {
		rejected := walk.Next(p)
		fmt.Printf("%.4f %v\n", walk.Level(), rejected)
	}
	// Output:
	// 0.0125 true
	// 0.0250 true
	// 0.0375 false
	// 0.0125 false
}

// The level stays up after a failure, so the last hypothesis is rejected, which Fallback would keep.
func ExampleQiu() {
	walk, err := ordering.Qiu(ordering.Options{Tests: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.01, 0.015, 0.3, 0.02}, nil))
	// Output: [true true false true]
}

func ExampleFallbackFDR() {
	walk, err := ordering.FallbackFDR(ordering.Options{Tests: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.01, 0.03, 0.3, 0.07}, nil))
	// Output: [true true false true]
}

func ExampleLynch() {
	walk, err := ordering.Lynch(ordering.Options{Tests: 5, Acceptances: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.01, 0.4, 0.03, 0.6, 0.001}, nil), "after", walk.Tested(), "tests")
	// Output: [true false true false false] after 4 tests
}

// The walk ends once about half of its tests have failed.
func ExampleFarcomeniFinos() {
	walk, err := ordering.FarcomeniFinos(ordering.Options{Tests: 7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.01, 0.02, 0.4, 0.03, 0.6, 0.7, 0.001}, nil), "after", walk.Tested(), "tests")
	// Output: [true true false true false false false] after 6 tests
}

func ExampleForwardStop() {
	fmt.Printf("%.3f\n", ordering.ForwardStop([]float64{0.01, 0.1, 0.001, 0.6}, nil))
	// Output: [0.010 0.039 0.039 0.258]
}

func ExampleWeightedHolm() {
	p := []float64{0.03, 0.01, 0.04}
	m2 := []float64{8, 1, 1}
	adjusted, err := ordering.WeightedHolm(p, m2, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", adjusted)
	// Output: [0.0375 0.0375 0.0400]
}

func ExampleWeightedBonferroni() {
	p := []float64{0.03, 0.01, 0.04}
	m2 := []float64{8, 1, 1}
	adjusted, err := ordering.WeightedBonferroni(p, m2, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", adjusted)
	// Output: [0.0375 0.1000 0.4000]
}

// A walk can decide p-values as they arrive.
func ExampleWalk_Next() {
	walk, err := ordering.FixedSequence(ordering.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range []float64{0.01, math.NaN(), 0.2} {
		rejected := walk.Next(p)
		fmt.Println("rejected:", rejected, "tested:", walk.Tested(), "stopped:", walk.Stopped())
	}
	// Output:
	// rejected: true tested: 1 stopped: false
	// rejected: false tested: 1 stopped: false
	// rejected: false tested: 2 stopped: true
}

// The decisions come in the order of p, whatever the order of testing.
func ExampleWalk_Select() {
	walk, err := ordering.FixedSequence(ordering.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Select([]float64{0.001, 0.2, 0.04}, []int{2, 1, 0}))
	// Output: [false false true]
}

func ExampleWalk_Adjusted() {
	walk, err := ordering.FixedSequence(ordering.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(walk.Adjusted([]float64{0.04, 0.01, 0.2, 0.001}, nil))
	// Output: [0.04 0.04 0.2 0.2]
}
