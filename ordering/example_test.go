package ordering_test

import (
	"fmt"
	"log"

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
