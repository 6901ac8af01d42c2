// Package series has small helpers for slices of numbers in which NaN means missing.
package series

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Present counts the values of x that are not NaN.
func Present(x []float64) int {
	n := 0
	for _, v := range x {
		if !math.IsNaN(v) {
			n++
		}
	}
	return n
}

// Missing returns n NaNs.
func Missing(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.NaN()
	}
	return x
}

// Zeros returns rows of zeros, which share one block of memory.
func Zeros(rows, columns int) [][]float64 {
	store := make([]float64, rows*columns)
	matrix := make([][]float64, rows)
	for i := range matrix {
		matrix[i] = store[i*columns:][:columns:columns]
	}
	return matrix
}

// Sum adds up x. Unlike gonum's, its rounding does not depend on where x lies in memory.
func Sum(x []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, v := range x {
		a += v
	}
	return (a + b) + (c + d)
}

// Mean returns the mean of the values of x that are not NaN, or NaN if there are none.
func Mean(x []float64) float64 {
	sum, n := 0.0, 0.0
	for _, v := range x {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
	}
	return sum / n
}

// Harmonic returns 1 + 1/2 + … + 1/n.
func Harmonic(n int) float64 {
	if x := float64(n); n > 1e6 {
		const euler = 0.57721566490153286
		return math.Log(x) + euler + 1/(2*x) - 1/(12*x*x)
	}
	sum := 0.0
	for j := n; j > 0; j-- {
		sum += 1 / float64(j)
	}
	return sum
}

// Pick returns x[i] for each i of indices.
func Pick[T any](x []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = x[i]
	}
	return picked
}

// Indices returns 0, 1, …, n−1.
func Indices(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// Where returns the indices in [0, n) that keep accepts.
func Where(n int, keep func(i int) bool) []int {
	kept := make([]bool, n)
	for i := range kept {
		kept[i] = keep(i)
	}
	indices := make([]int, 0, Count(kept, true)) // Growing it would take five times the memory.
	for i := range kept {
		if kept[i] {
			indices = append(indices, i)
		}
	}
	return indices
}

// Count returns the number of elements of x that equal v.
func Count[T comparable](x []T, v T) int {
	n := 0
	for _, e := range x {
		if e == v {
			n++
		}
	}
	return n
}

// Members returns, for each of so many levels, the indices whose code is that level.
func Members(codes []int, levels int) [][]int {
	members := make([][]int, levels)
	for i, code := range codes {
		members[code] = append(members[code], i)
	}
	return members
}

// Range returns the least and the greatest of the values of x that are not NaN, or +Inf and −Inf if there are none.
func Range(x []float64) (lowest, highest float64) {
	lowest, highest = math.Inf(1), math.Inf(-1)
	for _, value := range x {
		if value < lowest { // Unlike min, this passes over NaN.
			lowest = value
		}
		if value > highest {
			highest = value
		}
	}
	return lowest, highest
}

// Absent reports whether a value is missing: NaN, which fails every comparison, or infinite.
func Absent(value float64) bool { return !(math.Abs(value) <= math.MaxFloat64) }

// Resized returns a slice of the given length, in the old one's memory if that is enough. Its values are arbitrary.
func Resized[T any](old []T, length int) []T {
	if cap(old) < length {
		return make([]T, length)
	}
	return old[:length]
}

// Submatrix copies the given rows and columns of y. It returns nil if there are none.
func Submatrix(y *mat.Dense, rows, columns []int) *mat.Dense {
	if len(rows) == 0 || len(columns) == 0 {
		return nil
	}
	sub := mat.NewDense(len(rows), len(columns), nil)
	for k, g := range rows {
		from, to := y.RawRowView(g), sub.RawRowView(k)
		for j, i := range columns {
			to[j] = from[i]
		}
	}
	return sub
}
