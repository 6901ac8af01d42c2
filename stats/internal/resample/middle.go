package resample

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// A middle gives a law's q where that is not small, by a short polynomial in √x with no exponential and no division.
// When genes have several laws, each contrast turns a million statistics into q, and nearly all of them lie there.
type middle struct {
	perRoot float64 // Pieces for each unit of √x.
	count   float64 // The pieces that fit, from the first on.
	pieces  [middlePieces][middleNodes]float64
}

const (
	middlePieces    = 16 // Each is about a quarter of a standard deviation wide.
	middleNodes     = 8
	middleTolerance = 1e-11 // Relative.
)

func newMiddle(nu float64) *middle {
	m := &middle{perRoot: 4}
	exact := dist.Normal
	if !math.IsInf(nu, 1) {
		m.perRoot *= math.Sqrt(nu + 16) // Narrower pieces for a small ν, whose law ends abruptly at x = 1.
		exact = func(root float64) float64 { return dist.Student(root*math.Sqrt(nu/(1-root*root)), nu) }
	}
	for i := range m.pieces {
		tail := func(place float64) float64 { return exact((float64(i) + place) / m.perRoot) }
		m.pieces[i] = interpolate(tail)
		for _, end := range []float64{0, 1} { // The error is largest there.
			if !(math.Abs(polynomial(&m.pieces[i], end)/tail(end)-1) < middleTolerance) {
				return m
			}
		}
		m.count++
	}
	return m
}

// q returns the tail at x, if a piece covers it. It leaves x = 0 to the law, whose q there is exactly 1.
func (m *middle) q(x float64) (q float64, known bool) {
	place := math.Sqrt(x) * m.perRoot
	if !(place < m.count && place > 0) {
		return 0, false
	}
	i := int(place)
	q = polynomial(&m.pieces[i], place-float64(i))
	if q > 1 {
		return 1, true
	}
	return q, true
}

// polynomial adds up its terms in pairs, which the processor can work on side by side.
func polynomial(c *[middleNodes]float64, x float64) float64 {
	square := x * x
	low := (c[0] + c[1]*x) + (c[2]+c[3]*x)*square
	high := (c[4] + c[5]*x) + (c[6]+c[7]*x)*square
	return low + high*(square*square)
}

// interpolate returns the coefficients of 1, x, x² and so on of the polynomial that meets f at Chebyshev's nodes
// between 0 and 1. It finds Newton's divided differences, and then multiplies his form out.
func interpolate(f func(float64) float64) (c [middleNodes]float64) {
	var nodes [middleNodes]float64
	for i := range nodes {
		nodes[i] = (1 - math.Cos(math.Pi*(float64(i)+0.5)/middleNodes)) / 2
		c[i] = f(nodes[i])
	}
	for order := 1; order < middleNodes; order++ {
		for i := middleNodes - 1; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	for order := middleNodes - 2; order >= 0; order-- {
		for i := order; i < middleNodes-1; i++ {
			c[i] -= nodes[order] * c[i+1]
		}
	}
	return c
}
