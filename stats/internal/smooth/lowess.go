package smooth

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
)

// A Polyline joins points by straight lines, and is level beyond its ends.
type Polyline struct{ x, y []float64 }

// At returns the height at x.
func (p Polyline) At(x float64) float64 {
	i, _ := slices.BinarySearch(p.x, x)
	switch i {
	case 0:
		return p.y[0]
	case len(p.x):
		return p.y[i-1]
	}
	return p.y[i-1] + (p.y[i]-p.y[i-1])*(x-p.x[i-1])/(p.x[i]-p.x[i-1])
}

// Lowess is Cleveland's (1979) robust local linear regression, on the share
// span of the points, with three robustness passes. As he proposed (1981), it
// is computed at points up to 1% of the range apart. Points whose x is NaN are
// left out, and at least two must remain.
func Lowess(x, y []float64, span float64) Polyline {
	order := sorted.Ascending(x)
	x, y = series.Pick(x, order), series.Pick(y, order)
	n := len(x)
	neighbours := max(2, min(n, int(span*float64(n)+1e-7)))
	anchors := spaced(x, (x[n-1]-x[0])/100)
	curve := Polyline{series.Pick(x, anchors), make([]float64, len(anchors))}
	trust, misses := slices.Repeat([]float64{1}, n), make([]float64, n)
	for pass := 0; ; pass++ {
		parallel.For(len(anchors), 1, func(k, _ int) {
			curve.y[k] = localLine(x, y, trust, anchors[k], neighbours)
		})
		if pass == 3 {
			return curve
		}
		for i := range misses {
			misses[i] = math.Abs(y[i] - curve.At(x[i]))
		}
		cutoff := 6 * sorted.Median(misses)
		if cutoff <= 1e-7*series.Mean(misses) {
			return curve
		}
		for i, miss := range misses {
			u := min(miss/cutoff, 1)
			trust[i] = (1 - u*u) * (1 - u*u) // Tukey's bisquare.
		}
	}
}

// spaced picks indices of ascending x: the first, and then each time the
// furthest one within gap, or else the next larger one.
func spaced(x []float64, gap float64) []int {
	anchors := []int{0}
	for i := range x {
		from := x[anchors[len(anchors)-1]]
		if x[i] > from && (i == len(x)-1 || x[i+1] > from+gap) {
			anchors = append(anchors, i)
		}
	}
	return anchors
}

// localLine returns the height at x[at] of the line fitted to its nearest neighbours.
// A point has its trust times the tricube weight (1 − (distance/radius)³)³.
func localLine(x, y, trust []float64, at, neighbours int) float64 {
	centre, left := x[at], max(0, at-neighbours)
	for left+neighbours < len(x) && x[left+neighbours]-centre < centre-x[left] {
		left++
	}
	radius := max(centre-x[left], x[left+neighbours-1]-centre)
	var total, sumX, sumY, sumXX, sumXY float64 // Weighted, with x measured from the centre.
	for i := left; i < len(x) && x[i]-centre <= radius; i++ {
		offset := x[i] - centre
		weight := trust[i]
		if radius > 0 {
			u := math.Abs(offset) / radius
			u = 1 - u*u*u
			weight *= u * u * u
		}
		total += weight
		sumX += weight * offset
		sumY += weight * y[i]
		sumXX += weight * offset * offset
		sumXY += weight * offset * y[i]
	}
	if total <= 0 {
		return y[at]
	}
	meanX, meanY := sumX/total, sumY/total
	spread := sumXX/total - meanX*meanX
	if !(math.Sqrt(spread) > 0.001*(x[len(x)-1]-x[0])) { // The points are too close together to give a slope.
		return meanY
	}
	return meanY - meanX*(sumXY/total-meanX*meanY)/spread
}
