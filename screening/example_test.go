package screening_test

import (
	"fmt"
	"log"
	"math"

	"github.com/gxpipe/gxpipe/screening"
)

func ExampleBH() {
	fmt.Printf("%.3f\n", screening.BH([]float64{0.01, 0.04, math.NaN(), 0.03, 0.5}))
	// Output: [0.040 0.053 NaN 0.053 0.500]
}

func ExampleBY() {
	fmt.Printf("%.3f\n", screening.BY([]float64{0.01, 0.04, 0.03, 0.5}))
	// Output: [0.083 0.111 0.111 1.000]
}

func ExampleBonferroni() {
	fmt.Printf("%.2f\n", screening.Bonferroni([]float64{0.01, 0.04, 0.03, 0.5}))
	// Output: [0.04 0.16 0.12 1.00]
}

func ExampleSidak() {
	fmt.Printf("%.4f\n", screening.Sidak([]float64{0.01, 0.04, 0.03, 0.5}))
	// Output: [0.0394 0.1507 0.1147 0.9375]
}

func ExampleHolm() {
	fmt.Printf("%.2f\n", screening.Holm([]float64{0.01, 0.04, 0.03, 0.5}))
	// Output: [0.04 0.09 0.09 0.50]
}

func ExampleHochberg() {
	fmt.Printf("%.2f\n", screening.Hochberg([]float64{0.01, 0.04, 0.03, 0.5}))
	// Output: [0.04 0.08 0.08 0.50]
}

// Rejecting the adjusted p-values up to α keeps the chance of two or more false rejections at most α.
func ExampleLehmannRomano() {
	adjusted, err := screening.LehmannRomano([]float64{0.01, 0.04, 0.02, 0.5}, screening.KFWEROptions{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", adjusted)
	// Output: [0.02 0.06 0.04 0.50]
}

func ExampleGuoRomano() {
	adjusted, err := screening.GuoRomano([]float64{0.01, 0.04, 0.02, 0.5}, screening.KFWEROptions{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", adjusted)
	// Output: [0.0006 0.0047 0.0023 0.2500]
}

func ExampleLehmannRomanoFDP() {
	adjusted, err := screening.LehmannRomanoFDP([]float64{0.01, 0.04, 0.03, 0.5}, screening.FDPOptions{Gamma: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", adjusted)
	// Output: [0.04 0.06 0.06 0.50]
}

// Three rejections with no error among them leave room for one more, if a quarter may be false.
func ExampleAugment() {
	p := []float64{0.001, 0.3, 0.002, 0.04, 0.003}
	selected := []bool{true, false, true, false, true} // By a procedure that controls the FWER, so k is 1.
	augmented, ok, err := screening.Augment(p, selected, 1, 0.25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(augmented, ok)
	// Output: [true false true true true] true
}

// The setting of Somerville and Hemmelmann's Table 9.1.
func ExampleSomerville() {
	procedure, err := screening.Somerville(8029, screening.SomervilleOptions{DF: 19, Unique: 51})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d critical values, from %.2f\n", len(procedure.Critical), procedure.Critical[:3])
	// Output: 51 critical values, from [5.56 5.36 5.24]
}

func ExampleStepwise_Select() {
	p := []float64{0.03, 0.001, 0.6, 0.035}
	for _, stepUp := range []bool{false, true} {
		procedure, err := screening.Somerville(len(p), screening.SomervilleOptions{BH: true, StepUp: stepUp})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f %v\n", procedure.Levels, procedure.Select(p))
	}
	// Output:
	// [0.0125 0.0250 0.0375 0.0500] [false true false false]
	// [0.0125 0.0250 0.0375 0.0500] [true true false true]
}
