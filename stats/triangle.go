package stats

import "math"

// A triangle is the lower triangle L of a square matrix, stored row by row.
// It holds a triangular factor, or a covariance matrix, which is symmetric.
type triangle []float64

// triangleSize returns the number of entries in a triangle of so many rows.
func triangleSize(rows int) int { return rows * (rows + 1) / 2 }

// rows inverts triangleSize.
func (l triangle) rows() int { return int(math.Sqrt(float64(2 * len(l)))) }

// at returns the entry in row i and column j ≤ i.
func (l triangle) at(i, j int) float64 { return l[triangleSize(i)+j] }

// row returns the i+1 entries of row i. They are not a copy.
func (l triangle) row(i int) []float64 { return l[triangleSize(i):triangleSize(i+1)] }

// solve replaces x by L⁻¹x.
func (l triangle) solve(x []float64) {
	for i := range x {
		row := l.row(i)
		for j := range i {
			x[i] -= row[j] * x[j]
		}
		x[i] /= row[i]
	}
}

// solveTransposed replaces x by L′⁻¹x. A shorter x uses only the leading rows of L.
func (l triangle) solveTransposed(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := l.row(i)
		x[i] /= row[i]
		for j := range i {
			x[j] -= row[j] * x[i]
		}
	}
}
