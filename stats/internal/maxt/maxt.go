// Package maxt computes P(max|Tᵢ| ≥ t) for a multivariate t, deterministically
// and with relative accuracy in the far tail. It is the adjusted p-value of
// Dunnett's test, of Tukey's, and of their relatives.
//
// The statistics are Tᵢ = aᵢ·X, for unit vectors aᵢ and a spherical t vector X.
// The method depends on the space that the aᵢ span. It is good to 1e-7 in up to
// three dimensions and for one-factor correlations, and otherwise to 1e-3.
package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// A Family is the joint distribution of a gene's contrasts.
type Family struct{ tail func(t float64) float64 }

// New returns the family of the given unit vectors, which must span their
// space and be distinct up to sign. student is dist.StudentCurve(df). Set often
// if Tail will be called more than about a hundred times.
func New(directions [][]float64, df float64, student *dist.Curve, often bool) Family {
	var integral func(float64) float64
	exact := true
	switch len(directions[0]) {
	case 1:
		return Family{student.Tail}
	case 2:
		integral = plane(directions, df)
	case 3:
		integral = space(directions, student)
	default:
		if loadings, ok := factor(directions); ok {
			integral = oneFactor(loadings, df)
		} else {
			integral, exact = general(directions, df), false
		}
	}
	size := float64(len(directions))
	tail := func(t float64) float64 {
		if single := student.Tail(t); !(single > 1e-300 && single < 1) {
			return min(1, single*size)
		}
		return integral(t)
	}
	if often {
		tail = dist.NewCurve(tail).Tail
	}
	if exact {
		return Family{tail}
	}
	return Family{func(t float64) float64 { // Hold an estimate between the unadjusted p-value and Šidák's bound.
		single := student.Tail(t)
		return max(single, min(tail(t), -math.Expm1(size*math.Log1p(-single))))
	}}
}

// Tail returns P(max|Tᵢ| ≥ |t|).
func (f Family) Tail(t float64) float64 { return min(1, f.tail(math.Abs(t))) }

// correlations returns the matrix of aᵢ·aⱼ.
func correlations(directions [][]float64) [][]float64 {
	rho := make([][]float64, len(directions))
	for i, a := range directions {
		rho[i] = make([]float64, len(directions))
		for j, b := range directions {
			rho[i][j] = floats.Dot(a, b)
		}
	}
	return rho
}
