package maxt

import (
	"math"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Design is a set of contrasts, and the tables that their genes share. The tables depend on nothing but
// the design, so neither does a gene's result on other genes. It is safe for concurrent use.
type Design struct {
	contrasts []linear.Contrast // None is a multiple of another.
	complete  Covariance
	fine      func() *grid
	estimator func() *estimator
}

// NewDesign returns the design of contrasts that span all effects. complete is the covariance of
// a gene with no missing value and no weights.
func NewDesign(contrasts []linear.Contrast, complete Covariance) *Design {
	if len(contrasts) > complete.rank() {
		contrasts = series.Pick(contrasts, distinct(complete.Directions(contrasts)))
	}
	return &Design{
		contrasts: contrasts,
		complete:  complete,
		fine:      sync.OnceValue(func() *grid { return newGrid(len(contrasts), fineTolerance) }),
		estimator: sync.OnceValue(func() *estimator { return newEstimator(contrasts, complete) }),
	}
}

// A Family is the joint distribution of a gene's contrasts.
type Family struct{ tail func(t float64) float64 }

// Tail returns P(max|Tᵢ| ≥ |t|).
func (f Family) Tail(t float64) float64 { return min(1, f.tail(math.Abs(t))) }

// Family returns the family of a gene. student is dist.StudentCurve(df).
// Set often if Tail will be called more than about a hundred times.
func (d *Design) Family(v Covariance, df float64, student *dist.Curve, often bool) Family {
	switch v.rank() {
	case 1:
		return Family{student.Tail}
	case 2:
		return d.integrated(rankTwoTail(v.Directions(d.contrasts), df), student, often)
	case 3:
		return d.integrated(rankThreeTail(v.Directions(d.contrasts), student), student, often)
	}
	loadings, found := exactLoadings(v, d.contrasts)
	if found {
		return d.factorFamily(loadings, df, student)
	}
	estimator := d.estimator()
	var normal []float64
	if slices.Equal(v, d.complete) {
		normal = estimator.completeTail()
	} else {
		normal = estimator.tail(v)
	}
	tail, _ := estimator.grid.studentise(normal, df, student)
	return Family{tail}
}

// factorFamily returns the family with the correlations λᵢλₖ, from the tables if they can resolve it.
func (d *Design) factorFamily(loadings []float64, df float64, student *dist.Curve) Family {
	if slices.Max(loadings) <= largestTabulated {
		tail, resolved := d.fine().studentise(d.fine().factorTail(loadings, nil), df, student)
		if resolved {
			return Family{tail}
		}
	}
	return d.integrated(oneFactor(loadings, df), student, true)
}

// integrated returns the family whose tail takes an integral for each t.
func (d *Design) integrated(integral func(float64) float64, student *dist.Curve, often bool) Family {
	size := float64(len(d.contrasts))
	tail := func(t float64) float64 {
		single := student.Tail(t)
		if !(single > 1e-300 && single < 1) {
			return min(1, single*size)
		}
		return integral(t)
	}
	if often {
		return Family{dist.NewCurve(tail).Tail}
	}
	return Family{tail}
}
