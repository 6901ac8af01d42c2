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
	chebyshev     [curveNodes]float64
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
	x := (t - p.middle) * p.scale
	var b1, b2 float64 // Clenshaw's recurrence.
	for k := curveNodes - 1; k > 0; k-- {
		b1, b2 = 2*x*b1+(p.chebyshev[k]-b2), b1
	}
	return math.Exp(min(0, x*b1-b2+p.chebyshev[0]))
}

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
	for _, cosines := range &nodeCosines {
		tail := c.tail(p.middle + cosines[1]/p.scale)
		if !(tail > 1e-290) {
			return p
		}
		value := math.Log(tail) * 2 / curveNodes
		for k, cosine := range &cosines {
			p.chebyshev[k] += value * cosine
		}
	}
	p.chebyshev[0] /= 2
	p.fits = math.Abs(p.chebyshev[curveNodes-1])+math.Abs(p.chebyshev[curveNodes-2])/8 < 3e-10
	return p
}
