package stats_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

func Example() {
	size := &stats.Factor{Name: "size", Levels: []string{"normal", "small", "large"}, Codes: []int{0, 0, 0, 1, 1, 1, 2, 2, 2}}
	design, err := stats.NewDesign(stats.Model{Samples: 9, Groups: size})
	if err != nil {
		log.Fatal(err)
	}
	fits, err := design.Fit(mat.NewDense(1, 9, []float64{4, 5, 6, 5, 6, 7, 8, 9, 10}), stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	tests, err := design.Test(fits, stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	dunnett, err := tests.Dunnett()
	if err != nil {
		log.Fatal(err)
	}
	for i, contrast := range design.Contrasts() {
		fmt.Printf("%s: %+.1f, t = %.2f, adjusted p = %.3f\n", contrast.Name, tests.Estimate[i], tests.T[i], dunnett[i])
	}
	// Output:
	// small_vs_normal: +1.0, t = 1.22, adjusted p = 0.418
	// large_vs_normal: +4.0, t = 4.90, adjusted p = 0.005
}
