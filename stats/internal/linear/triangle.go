package linear

import "math"

// A Triangle is the lower triangle L of a square matrix, stored row by row.
// It holds a triangular factor, or a covariance matrix, which is symmetric.
type Triangle []float64

// TriangleSize returns the number of entries in a triangle of so many rows.
func TriangleSize(rows int) int { return rows * (rows + 1) / 2 }

// Rows inverts TriangleSize.
func (l Triangle) Rows() int { return int(math.Sqrt(float64(2 * len(l)))) }

// At returns an entry of a symmetric matrix.
func (l Triangle) At(i, j int) float64 { return l[TriangleSize(max(i, j))+min(i, j)] }

// Row returns the i+1 entries of row i. They are not a copy.
func (l Triangle) Row(i int) []float64 { return l[TriangleSize(i):TriangleSize(i+1)] }

// Solve replaces x by L⁻¹x.
func (l Triangle) Solve(x []float64) {
	for i := range x {
		row := l.Row(i)
		for j := range i {
			x[i] -= row[j] * x[j]
		}
		x[i] /= row[i]
	}
}

// SolveTransposed replaces x by L′⁻¹x. A shorter x uses only the leading rows of L.
func (l Triangle) SolveTransposed(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := l.Row(i)
		x[i] /= row[i]
		for j := range i {
			x[j] -= row[j] * x[i]
		}
	}
}
