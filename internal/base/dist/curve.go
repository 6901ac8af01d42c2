package dist

import (
	"math"
	"sync/atomic"
)

// A Curve interpolates the logarithm of a smooth tail, so that a p-value costs
// a short polynomial. It is safe for concurrent use.
//
// The t axis is cut into pieces that widen geometrically. A piece is fitted
// when it is first needed, at fixed points, so a value never depends on which
// others were asked for. Where the fit is not good to 1e-10, the tail itself answers.
type Curve struct {
	tail   func(t float64) float64
	pieces [curvePieces]atomic.Pointer[piece]
}

const (
	curvePieces = 40 // These reach t = 2^19.
	curveNodes  = 12
	// A piece is a range of t + curveShift that shares its exponent and first
	// mantissa bit: the bits above pieceShift.
	curveShift = 0.5
	pieceShift = 51
	firstPiece = 0x3fe << 1
)

type piece struct {
	middle, scale float64
	coefficients  [curveNodes]float64 // Of 1, x, x² and so on, where x = (t − middle)·scale.
	fits          bool
}

// NewCurve returns the curve of a decreasing tail with tail(0) = 1.
func NewCurve(tail func(t float64) float64) *Curve { return &Curve{tail: tail} }

// StudentCurve returns the curve of Student on df degrees of freedom.
func StudentCurve(df float64) *Curve {
	return NewCurve(func(t float64) float64 { return Student(t, df) })
}

// Tail returns the tail at |t|.
func (c *Curve) Tail(t float64) float64 {
	t = math.Abs(t)
	i := math.Float64bits(t+curveShift)>>pieceShift - firstPiece
	if i >= curvePieces || t == 0 {
		return c.tail(t)
	}
	p := c.pieces[i].Load()
	if p == nil {
		p = c.fit(i)
		c.pieces[i].Store(p)
	}
	if !p.fits {
		return c.tail(t)
	}
	return expOfNegative(min(0, p.logTail(t)))
}

// logTail adds up the polynomial in pairs (Estrin's scheme), which the processor can work on side by side.
func (p *piece) logTail(t float64) float64 {
	c := &p.coefficients
	x := (t - p.middle) * p.scale
	x2 := x * x
	x4 := x2 * x2
	low := (c[0] + c[1]*x) + (c[2]+c[3]*x)*x2
	middle := (c[4] + c[5]*x) + (c[6]+c[7]*x)*x2
	high := (c[8] + c[9]*x) + (c[10]+c[11]*x)*x2
	return low + (middle+high*x4)*x4
}

// chebyshevPowers[k] has the k-th Chebyshev polynomial's coefficients of 1, x, x² and so on: Tₖ = 2x·Tₖ₋₁ − Tₖ₋₂.
var chebyshevPowers = func() (t [curveNodes][curveNodes]float64) {
	t[0][0], t[1][1] = 1, 1
	for k := 2; k < curveNodes; k++ {
		t[k][0] = -t[k-2][0]
		for power := 1; power <= k; power++ {
			t[k][power] = 2*t[k-1][power-1] - t[k-2][power]
		}
	}
	return t
}()

// nodeCosines[j][k] is the k-th Chebyshev polynomial at the j-th node.
var nodeCosines = func() (c [curveNodes][curveNodes]float64) {
	for j := range c {
		for k := range c[j] {
			c[j][k] = math.Cos(math.Pi * float64(k) * (float64(j) + 0.5) / curveNodes)
		}
	}
	return c
}()

func (c *Curve) fit(i uint64) *piece {
	lo := math.Float64frombits((firstPiece+i)<<pieceShift) - curveShift
	hi := math.Float64frombits((firstPiece+i+1)<<pieceShift) - curveShift
	p := &piece{middle: (lo + hi) / 2, scale: 2 / (hi - lo)}
	var chebyshev [curveNodes]float64
	for _, cosines := range &nodeCosines {
		tail := c.tail(p.middle + cosines[1]/p.scale)
		if !(tail > 1e-290) {
			return p
		}
		value := math.Log(tail) * 2 / curveNodes
		for k, cosine := range &cosines {
			chebyshev[k] += value * cosine
		}
	}
	chebyshev[0] /= 2
	p.fits = math.Abs(chebyshev[curveNodes-1])+math.Abs(chebyshev[curveNodes-2])/8 < 3e-10
	for k, weight := range &chebyshev {
		for power, factor := range &chebyshevPowers[k] {
			p.coefficients[power] += weight * factor
		}
	}
	return p
}
