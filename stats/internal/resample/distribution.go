package resample

import (
	"math"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

const (
	// rounding is the relative difference within which two values of q count as equal.
	rounding = 1e-9
	// slack is the relative room left wherever a shortcut rules values out. It far exceeds the error of a tail.
	slack = 1e-6
)

// A nullDistribution is that of x for the genes with one df: Beta(½, ν/2) with ν = df + d₀, or χ² on 1
// df if ν is infinite. It is safe for concurrent use.
type nullDistribution struct {
	nu            float64
	student       *dist.Curve
	central       *centralTail              // It is nil unless many q will be asked for.
	criticalRoots [gridPoints]atomic.Uint64 // By grid point, as bits, once it has been asked for.
}

func newNullDistribution(nu float64) *nullDistribution {
	return &nullDistribution{nu: nu, student: dist.StudentCurve(nu)}
}

// q returns the tail at x. It is that of Student's t, with t² = νx/(1 − x).
func (d *nullDistribution) q(x float64) float64 {
	if d.central != nil {
		q, known := d.central.q(x)
		if known {
			return q
		}
	}
	switch {
	case x == 0:
		return 1
	case math.IsInf(d.nu, 1):
		return d.student.Tail(math.Sqrt(x))
	case x >= 1:
		return 0
	}
	return d.student.Tail(math.Sqrt(d.nu * x / (1 - x)))
}

// x is the inverse of q.
func (d *nullDistribution) x(q float64) float64 {
	t := dist.Critical(d.student.Tail, q)
	if math.IsInf(d.nu, 1) {
		return t * t
	}
	return 1 / (1 + d.nu/(t*t))
}

// The inverse is slow, so critical values are tabulated on a grid of q. Its points are the numbers from 1 down to 2⁻⁴⁰
// that have four binary digits after the first. Point 0 is q = 1.
const (
	gridShift  = 52 - 4
	gridTop    = 0x3ff << 4
	gridPoints = 40<<4 + 1
)

// gridPointAbove returns the grid point with the least value above q, or 0 if there is none.
func gridPointAbove(q float64) int {
	below := int(math.Float64bits(q*(1+slack)) >> gridShift)
	return min(max(gridTop-below-1, 0), gridPoints-1)
}

// criticalRoot returns a number that √x reaches whenever q is at most the grid point's.
func (d *nullDistribution) criticalRoot(point int) float64 {
	bits := d.criticalRoots[point].Load()
	if bits == 0 && point > 0 {
		q := math.Float64frombits(uint64(gridTop-point) << gridShift)
		bits = math.Float64bits(math.Sqrt(d.x(q)) * (1 - slack))
		d.criticalRoots[point].Store(bits)
	}
	return math.Float64frombits(bits)
}

// A ranking compares the genes of one contrast by keys: numbers that are never negative, and rise with q.
// If all genes share one distribution the key is 1/x, so that few values need be turned into q. Otherwise it is q
// itself.
type ranking struct {
	byDF   []*nullDistribution
	shared *nullDistribution // It is nil unless all genes share it.
}

func newRanking(genes []Gene, samples int, priorDF float64) *ranking {
	r := &ranking{byDF: make([]*nullDistribution, samples+1)}
	distinct := 0
	for _, gene := range genes {
		if gene.DF > 0 && r.byDF[gene.DF] == nil {
			r.shared = newNullDistribution(float64(gene.DF) + priorDF)
			r.byDF[gene.DF] = r.shared
			distinct++
		}
	}
	if distinct > 1 {
		r.shared = nil
		for _, d := range r.byDF {
			if d != nil {
				d.central = newCentralTail(d.nu)
			}
		}
	}
	return r
}

// key returns the key of a statistic x under a gene's distribution.
func (r *ranking) key(d *nullDistribution, x float64) float64 {
	if r.shared != nil {
		return 1 / x
	}
	return d.q(x)
}

// q returns the q of a key.
func (r *ranking) q(key float64) float64 {
	if r.shared != nil {
		return r.shared.q(1 / key)
	}
	return min(key, 1)
}

// keyAt is the inverse of q.
func (r *ranking) keyAt(q float64) float64 {
	if r.shared != nil {
		return 1 / r.shared.x(q)
	}
	return q
}

// A centralTail gives a null distribution's q in its centre, where q is not small, by a short polynomial in √x with no
// exponential and no division. When genes have several distributions, each contrast turns a million statistics into q,
// and nearly all of them lie there.
type centralTail struct {
	perRoot float64 // Pieces for each unit of √x.
	count   float64 // The pieces that fit, from the first on.
	pieces  [centralPieces][centralNodes]float64
}

const (
	centralPieces    = 16 // Each is about a quarter of a standard deviation wide.
	centralNodes     = 8
	centralTolerance = 1e-11 // Relative.
)

func newCentralTail(nu float64) *centralTail {
	m := &centralTail{perRoot: 4}
	exact := dist.Normal
	if !math.IsInf(nu, 1) {
		m.perRoot *= math.Sqrt(nu + 16) // Narrower pieces for a small ν, whose distribution ends abruptly at x = 1.
		exact = func(root float64) float64 { return dist.Student(root*math.Sqrt(nu/(1-root*root)), nu) }
	}
	for i := range m.pieces {
		tail := func(place float64) float64 { return exact((float64(i) + place) / m.perRoot) }
		m.pieces[i] = interpolate(tail)
		for _, end := range []float64{0, 1} { // The error is largest there.
			if !(math.Abs(polynomial(&m.pieces[i], end)/tail(end)-1) < centralTolerance) {
				return m
			}
		}
		m.count++
	}
	return m
}

// q returns the tail at x, if a piece covers it. It leaves x = 0 to the distribution, whose q there is exactly 1.
func (m *centralTail) q(x float64) (q float64, known bool) {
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
func polynomial(c *[centralNodes]float64, x float64) float64 {
	square := x * x
	low := (c[0] + c[1]*x) + (c[2]+c[3]*x)*square
	high := (c[4] + c[5]*x) + (c[6]+c[7]*x)*square
	return low + high*(square*square)
}

// interpolate returns the coefficients of 1, x, x² and so on of the polynomial that meets f at Chebyshev's nodes
// between 0 and 1. It finds Newton's divided differences, and then multiplies his form out.
func interpolate(f func(float64) float64) (c [centralNodes]float64) {
	var nodes [centralNodes]float64
	for i := range nodes {
		nodes[i] = (1 - math.Cos(math.Pi*(float64(i)+0.5)/centralNodes)) / 2
		c[i] = f(nodes[i])
	}
	for order := 1; order < centralNodes; order++ {
		for i := centralNodes - 1; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	for order := centralNodes - 2; order >= 0; order-- {
		for i := order; i < centralNodes-1; i++ {
			c[i] -= nodes[order] * c[i+1]
		}
	}
	return c
}
