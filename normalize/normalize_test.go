package normalize_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/normalize"
)

// testdata/script/models.txt compares these functions with limma and edgeR.

func ExampleQuantile() {
	y := mat.NewDense(3, 2, []float64{1, 30, 2, 10, 3, 20})
	normalize.Quantile(y)
	fmt.Println(y.RawMatrix().Data)
	// Output: [5.5 16.5 11 5.5 16.5 11]
}

func TestMedianLevelsTheColumnsAndKeepsGaps(t *testing.T) {
	y := mat.NewDense(3, 2, []float64{1, 10, 2, math.NaN(), 6, 14})
	if normalize.Median(y); fmt.Sprint(y.RawMatrix().Data) != "[6 5 7 NaN 11 9]" {
		t.Errorf("got %v", y.RawMatrix().Data)
	}
}

func TestLog2ChangesNothingWhenItRefuses(t *testing.T) {
	y := mat.NewDense(2, 2, []float64{4, 8, 0, 2})
	var bad *normalize.ValueError
	if err := normalize.Log2(y, 0); !errors.As(err, &bad) || bad.Row != 1 || bad.Column != 0 || y.At(0, 0) != 4 {
		t.Errorf("got %v, and %v", err, y.RawMatrix().Data)
	}
}

func TestTMMIgnoresDepthAndAFewLargeGenes(t *testing.T) {
	counts := mat.NewDense(100, 2, nil)
	counts.Apply(func(g, i int, _ float64) float64 { return float64((10 + g) * (1 + 2*i)) }, counts)
	counts.Set(0, 1, 1e5)
	libraries, err := normalize.Libraries(counts)
	if err != nil {
		t.Fatal(err)
	}
	factors := normalize.TMM(counts, libraries)
	if ratio := libraries[1] * factors[1] / (libraries[0] * factors[0]); math.Abs(ratio-3) > 1e-9 || math.Abs(factors[0]*factors[1]-1) > 1e-12 {
		t.Errorf("the effective sizes differ by %v, want 3; the factors are %v", ratio, factors)
	}
}
