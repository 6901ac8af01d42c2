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
	bad := find(y, func(value float64) bool { return value+offset <= 0 })
	if bad != nil {
		bad.Problem = fmt.Sprintf("%v has no logarithm", bad.Value+offset)
		return bad
	}
	apply(y, func(value float64, _ int) float64 { return math.Log2(value + offset) })
	return nil
}

// CubeRoot replaces each value by the cube root of value + offset, which may be negative.
func CubeRoot(y *mat.Dense, offset float64) {
	apply(y, func(value float64, _ int) float64 { return math.Cbrt(value + offset) })
}

// find returns the place of the first bad value, for the caller to add the Problem; or nil.
func find(y *mat.Dense, isBad func(value float64) bool) *ValueError {
	genes, _ := y.Dims()
	for gene := range genes {
		for sample, value := range y.RawRowView(gene) {
			if isBad(value) {
				return &ValueError{Row: gene, Column: sample, Value: value}
			}
		}
	}
	return nil
}

// apply replaces each value by its transform, in parallel.
func apply(y *mat.Dense, transform func(value float64, sample int) float64) {
	genes, _ := y.Dims()
	parallel.For(genes, 1024, func(from, to int) {
		for gene := from; gene < to; gene++ {
			row := y.RawRowView(gene)
			for sample, value := range row {
				row[sample] = transform(value, sample)
			}
		}
	})
}

// eachColumn calls body with a copy of each column, in parallel.
func eachColumn(y *mat.Dense, body func(sample int, column []float64)) {
	_, samples := y.Dims()
	parallel.For(samples, 1, func(sample, _ int) { body(sample, mat.Col(nil, sample, y)) })
}
