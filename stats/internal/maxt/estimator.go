package maxt

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// An estimator gives the normal tails that have no exact method. It takes the approximation
// unless its error may be too large and the integral over rays can do better.
//
// Complete genes share one tail, so theirs can have many rays. It then also serves the other genes as a control
// variate: each of their tails, by the approximation or by a few rays, is corrected by the error which that method
// makes for a complete gene.
type estimator struct {
	grid      *grid
	contrasts []linear.Contrast
	complete  Covariance

	approximate   approximation
	approximated  estimate   // Of a complete gene.
	few, many     sampleSize // For a gene of its own, and for complete genes.
	rays          func() *rayIntegral
	fewPoints     func() []panel
	byFew, byMany func() []float64 // The tail of a complete gene.
}

// A sampleSize is a number of points, and about the largest relative error that their rays leave.
type sampleSize struct {
	points     int
	errorBound float64
}

const (
	acceptedError = 7e-4

	// The most work, in about nanoseconds. Past it, a tail takes fewer points than acceptedError asks for.
	workForOneGene  = 5e5
	workForAllGenes = 2e9
)

func newEstimator(contrasts []linear.Contrast, complete Covariance) *estimator {
	e := &estimator{grid: newGrid(len(contrasts), coarseTolerance), contrasts: contrasts, complete: complete}
	e.approximate = e.grid.chooseApproximation(contrasts, complete)
	e.approximated = e.approximate(complete)

	rank := complete.rank()
	e.few = sampleSizeFor(acceptedError/2, workForOneGene, len(contrasts), rank)
	e.many = sampleSizeFor(acceptedError/4, workForAllGenes, len(contrasts), rank)
	e.rays = sync.OnceValue(func() *rayIntegral { return e.grid.newRayIntegral(rank) })
	e.fewPoints = sync.OnceValue(func() []panel { return spherePanels(0, e.few.points, rank) })
	e.byFew = sync.OnceValue(func() []float64 { return e.rays().tail(complete.Directions(contrasts), e.fewPoints()) })
	e.byMany = sync.OnceValue(func() []float64 {
		return e.rays().longTail(complete.Directions(contrasts), e.many.points)
	})
	return e
}

// sampleSizeFor returns the points that reach a target error, or as many as the work allows. As measured against the
// exact methods, the error falls as points^−0.6, grows with the rank r, and is less if the q contrasts are more than r.
func sampleSizeFor(target, work float64, size, rank int) sampleSize {
	const rate, thousand, fewest = 0.6, 1024, kernel.Lanes
	q, r := float64(size), float64(rank)
	atThousand := min(2.5e-4*r*(1+r/15)*math.Sqrt(r/q), 0.06)
	workForPoint := 0.2*q*q + 7*q
	points := max(fewest, min(thousand*math.Pow(atThousand/target, 1/rate), work/workForPoint))
	return sampleSize{points: int(points), errorBound: atThousand * math.Pow(thousand/points, rate)}
}

// needsControl reports whether the approximation may be so far off for a complete gene that rays should correct it.
func (e *estimator) needsControl() bool {
	return !(e.approximated.errorBound <= max(acceptedError/2, e.many.errorBound))
}

// completeTail returns the normal tail of a complete gene.
func (e *estimator) completeTail() []float64 {
	if e.needsControl() {
		return e.byMany()
	}
	return e.approximated.tails
}

// tail returns the normal tail of a gene with a covariance of its own.
func (e *estimator) tail(v Covariance) []float64 {
	approximated := e.approximate(v)
	trusted := approximated.errorBound <= max(acceptedError, e.few.errorBound) && !floats.HasNaN(approximated.tails)
	switch {
	case !trusted:
		return corrected(e.rays().tail(v.Directions(e.contrasts), e.fewPoints()), e.byFew(), e.completeTail())
	case e.needsControl():
		return corrected(approximated.tails, e.approximated.tails, e.byMany())
	default:
		return approximated.tails
	}
}

// corrected changes log(1 − G) of the tails by the share that takes it from wrong to right.
// Where all are close to 1, that share would be noise, and it fades out.
func corrected(tails, wrong, right []float64) []float64 {
	const fade = 0.003
	logInside := func(tail float64) float64 { return math.Log1p(-min(tail, 1) / (1 + fade)) }
	for k, tail := range tails {
		share := logInside(right[k])/logInside(wrong[k]) - 1
		if !math.IsNaN(share) && !math.IsInf(share, 0) {
			tails[k] = withLogCorrection(tail, share*logInside(tail))
		}
	}
	return tails
}

// LargestError checks the approximation. It returns the largest relative error in the normal tail of any of the
// covariances, of which the first is that of complete genes, against the integral over the rays of so many points.
func LargestError(contrasts []linear.Contrast, covariances [][]float64, points int) float64 {
	e := newEstimator(contrasts, covariances[0])
	panels := spherePanels(0, points, e.complete.rank())
	largest := 0.0
	for gene, v := range covariances {
		got := e.completeTail()
		if gene > 0 {
			got = e.tail(v)
		}
		for k, want := range e.rays().tail(Covariance(v).Directions(contrasts), panels) {
			largest = max(largest, math.Abs(got[k]/want-1))
		}
	}
	return largest
}
