package maxt

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/stats/internal/kernel"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// An estimator gives the normal tails that have no exact method. It takes the model's estimate
// unless that is in doubt and rays can do better.
//
// Complete genes share one tail, so theirs can have many rays. It then also serves the other genes as a control: each
// of their tails, by the model or by a few rays, is corrected by the error which that method makes for a complete gene.
type estimator struct {
	grid      *grid
	contrasts []linear.Contrast
	complete  Covariance

	model         model
	modelled      estimate // Of a complete gene.
	few, many     effort   // For a gene of its own, and for complete genes.
	caster        func() *caster
	fewPoints     func() []panel
	byFew, byMany func() []float64 // The tail of a complete gene.
}

// An effort is a number of points, and about the largest relative error that their rays leave.
type effort struct {
	points int
	doubt  float64
}

const (
	acceptedDoubt = 7e-4

	// The most work, in about nanoseconds. Past it, a tail takes fewer points than acceptedDoubt asks for.
	workForOneGene  = 5e5
	workForAllGenes = 2e9
)

func newEstimator(contrasts []linear.Contrast, complete Covariance) *estimator {
	e := &estimator{grid: newGrid(len(contrasts), coarseTolerance), contrasts: contrasts, complete: complete}
	e.model = e.grid.chooseModel(contrasts, complete)
	e.modelled = e.model(complete)

	rank := complete.rank()
	e.few = effortFor(acceptedDoubt/2, workForOneGene, len(contrasts), rank)
	e.many = effortFor(acceptedDoubt/4, workForAllGenes, len(contrasts), rank)
	e.caster = sync.OnceValue(func() *caster { return e.grid.newCaster(rank) })
	e.fewPoints = sync.OnceValue(func() []panel { return spherePanels(0, e.few.points, rank) })
	e.byFew = sync.OnceValue(func() []float64 { return e.caster().tail(complete.Directions(contrasts), e.fewPoints()) })
	e.byMany = sync.OnceValue(func() []float64 {
		return e.caster().longTail(complete.Directions(contrasts), e.many.points)
	})
	return e
}

// effortFor returns the points that reach a doubt, or as many as the work allows. As measured against the exact
// methods, the error falls as points^−0.6, grows with the rank r, and is less if the q contrasts are more than r.
func effortFor(doubt, work float64, size, rank int) effort {
	const rate, thousand, fewest = 0.6, 1024, kernel.Lanes
	q, r := float64(size), float64(rank)
	atThousand := min(2.5e-4*r*(1+r/15)*math.Sqrt(r/q), 0.06)
	workForPoint := 0.2*q*q + 7*q
	points := max(fewest, min(thousand*math.Pow(atThousand/doubt, 1/rate), work/workForPoint))
	return effort{points: int(points), doubt: atThousand * math.Pow(thousand/points, rate)}
}

// needsControl reports whether the model leaves enough doubt for a complete gene that rays should correct it.
func (e *estimator) needsControl() bool {
	return !(e.modelled.doubt <= max(acceptedDoubt/2, e.many.doubt))
}

// completeTail returns the normal tail of a complete gene.
func (e *estimator) completeTail() []float64 {
	if e.needsControl() {
		return e.byMany()
	}
	return e.modelled.tails
}

// tail returns the normal tail of a gene with a covariance of its own.
func (e *estimator) tail(v Covariance) []float64 {
	modelled := e.model(v)
	trusted := modelled.doubt <= max(acceptedDoubt, e.few.doubt) && !floats.HasNaN(modelled.tails)
	switch {
	case !trusted:
		return corrected(e.caster().tail(v.Directions(e.contrasts), e.fewPoints()), e.byFew(), e.completeTail())
	case e.needsControl():
		return corrected(modelled.tails, e.modelled.tails, e.byMany())
	default:
		return modelled.tails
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
			tails[k] = withGain(tail, share*logInside(tail))
		}
	}
	return tails
}
