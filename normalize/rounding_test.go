package normalize

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestJustEnoughReadsInTheMedianLibraryPass(t *testing.T) {
	t.Parallel()
	counts := mat.NewDense(1, 3, []float64{0, 10, 100})
	for median := 1e6; median < 1e6+100; median++ {
		if !ExpressedAt(counts, []float64{9e5, median, 2e6}, 2, 10)[0] {
			t.Fatalf("10 reads of %v do not pass", median)
		}
	}
}

// The values are R's.
func TestLog2IsCorrectlyRounded(t *testing.T) {
	t.Parallel()
	for x, want := range map[float64]float64{
		1:         0,
		8:         3,
		1.0000001: 1.4426949695965583e-07,
		0.7:       -0.51457317282975834,
		1.3:       0.37851162325372983,
		3:         1.5849625007211561,
		5.5:       2.4594316186372973,
		11:        3.4594316186372973,
		0.0000003: -21.668534163490381,
		0.0123:    -6.3451978742102098,
	} {
		if got := log2(x); got != want {
			t.Errorf("log2(%v) = %v, want %v", x, got, want)
		}
	}
}
