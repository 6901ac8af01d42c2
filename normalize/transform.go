// Package normalize puts an expression matrix on a scale where a linear model
// fits. Rows are genes, columns are samples, and NaN is a missing value.
// Functions change the matrix in place unless they return one.
package normalize

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// A ValueError points at a value that a function cannot take. Row is −1 if a whole column is at fault.
type ValueError struct {
	Row, Column int // From 0.
	Value       float64
	Problem     string
}

func (e *ValueError) Error() string {
	if e.Row < 0 {
		return fmt.Sprintf("column %d: %s", e.Column+1, e.Problem)
	}
	return fmt.Sprintf("row %d, column %d: %s", e.Row+1, e.Column+1, e.Problem)
}

// Log2 replaces each value by log2(value + offset). If one such sum is not
// positive, it changes nothing and returns a *ValueError.
func Log2(y *mat.Dense, offset float64) error {
	if e := find(y, func(v float64) bool { return v+offset <= 0 }); e != nil {
		e.Problem = fmt.Sprintf("%v has no logarithm", e.Value+offset)
		return e
	}
	apply(y, func(v float64, _ int) float64 { return math.Log2(v + offset) })
	return nil
}

// CubeRoot replaces each value by the cube root of value + offset, which may be negative.
func CubeRoot(y *mat.Dense, offset float64) {
	apply(y, func(v float64, _ int) float64 { return math.Cbrt(v + offset) })
}

// find returns the place of the first bad value, if there is one.
func find(y *mat.Dense, bad func(float64) bool) *ValueError {
	rows, _ := y.Dims()
	for g := range rows {
		for i, v := range y.RawRowView(g) {
			if bad(v) {
				return &ValueError{Row: g, Column: i, Value: v}
			}
		}
	}
	return nil
}

func apply(y *mat.Dense, f func(v float64, column int) float64) {
	rows, _ := y.Dims()
	parallel.For(rows, 1024, func(lo, hi int) {
		for g := lo; g < hi; g++ {
			row := y.RawRowView(g)
			for i, v := range row {
				row[i] = f(v, i)
			}
		}
	})
}

// eachColumn calls body with a copy of each column, in parallel.
func eachColumn(y *mat.Dense, body func(i int, column []float64)) {
	_, columns := y.Dims()
	parallel.For(columns, 1, func(i, _ int) { body(i, mat.Col(nil, i, y)) })
}
