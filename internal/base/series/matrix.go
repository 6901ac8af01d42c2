package series

import "gonum.org/v1/gonum/mat"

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
