package maxt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Covariance is that of a gene's effects, up to scale: its lower triangle, row by row.
type Covariance []float64

func (v Covariance) rank() int { return linear.Triangle(v).Rows() }

// between returns a′Vb.
func (v Covariance) between(a, b linear.Contrast) float64 { return a.Covariance(b, linear.Triangle(v)) }

// scales returns one over each contrast's standard deviation.
func (v Covariance) scales(contrasts []linear.Contrast) []float64 {
	scales := make([]float64, len(contrasts))
	for i, contrast := range contrasts {
		scales[i] = 1 / math.Sqrt(v.between(contrast, contrast))
	}
	return scales
}

// correlations returns the matrix of the contrasts' correlations.
func (v Covariance) correlations(contrasts []linear.Contrast) [][]float64 {
	rho := series.Zeros(len(contrasts), len(contrasts))
	scales := v.scales(contrasts)
	for i, contrast := range contrasts {
		rho[i][i] = 1
		for j, earlier := range contrasts[:i] {
			rho[i][j] = v.between(contrast, earlier) * scales[i] * scales[j]
			rho[j][i] = rho[i][j]
		}
	}
	return rho
}

// Directions returns unit vectors whose cosines are the correlations of the contrasts.
// With V = AA′, that of a contrast c is A′c/‖A′c‖.
func (v Covariance) Directions(contrasts []linear.Contrast) [][]float64 {
	root := v.cholesky()
	units := series.Zeros(len(contrasts), len(root))
	for c, contrast := range contrasts {
		for _, term := range contrast {
			floats.AddScaled(units[c], term.Weight, root[term.Effect])
		}
		floats.Scale(1/linear.Length(units[c]), units[c])
	}
	return units
}

// cholesky returns the rows of the lower triangular A for which AA′ = V.
// A pivot that rounding has used up is held just above 0.
func (v Covariance) cholesky() [][]float64 {
	const leastPivot = 1e-12 // As a share of the variance.
	root := series.Zeros(v.rank(), v.rank())
	for i, row := range root {
		for j := range i {
			row[j] = (linear.Triangle(v).At(i, j) - floats.Dot(row[:j], root[j][:j])) / root[j][j]
		}
		variance := linear.Triangle(v).At(i, i)
		row[i] = math.Sqrt(max(variance-floats.Dot(row, row), leastPivot*variance))
	}
	return root
}

// distinct returns the indices of the directions that repeat no earlier one, up to its sign.
// Contrasts that are multiples of one another have one |t|, and count once in its maximum.
func distinct(directions [][]float64) []int {
	var kept []int
	for i, direction := range directions {
		repeats := func(earlier int) bool { return math.Abs(floats.Dot(direction, directions[earlier])) > 1-1e-14 }
		if !slices.ContainsFunc(kept, repeats) {
			kept = append(kept, i)
		}
	}
	return kept
}
