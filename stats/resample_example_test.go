package stats_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats"
)

func ExampleDesign_Resample() {
	// A synthetic study of 6 against 6. The first 100 of its 2,000 genes rise by 4 standard deviations.
	groups := &stats.Factor{Name: "group", Levels: []string{"control", "treated"}}
	groups.Codes = []int{0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1}
	generator := rand.New(rand.NewPCG(1, 2))
	y := mat.NewDense(2000, 12, nil)
	y.Apply(func(gene, sample int, _ float64) float64 {
		if gene < 100 && groups.Codes[sample] == 1 {
			return 4 + generator.NormFloat64()
		}
		return generator.NormFloat64()
	}, y)

	design, err := stats.NewDesign(stats.Model{Samples: 12, Groups: groups})
	if err != nil {
		log.Fatal(err)
	}
	fits, err := design.Fit(y, stats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	options := stats.ResampleOptions{K: 5}
	resampled, err := design.Resample(context.Background(), fits, stats.WholeMatrix(y), options)
	if err != nil {
		log.Fatal(err)
	}

	calls := 0
	for _, p := range resampled.P {
		if p <= 0.05 {
			calls++
		}
	}
	contrast := resampled.Contrasts[0]
	fmt.Printf("%d draws; all relabellings: %v\n", contrast.Draws, contrast.Complete)
	fmt.Printf("%d calls, of which up to 4 may be false\n", calls)
	fmt.Printf("at least %d of the first 150 genes truly change\n", contrast.Bound.TrueAtLeast(resampled.Q[:150]))
	// Output:
	// 462 draws; all relabellings: true
	// 97 calls, of which up to 4 may be false
	// at least 91 of the first 150 genes truly change
}
