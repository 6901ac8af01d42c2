package resample

import (
	"math"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

const (
	// rounding is the relative difference within which two values of q count as equal.
	rounding = 1e-9
	// slack is the relative room left wherever a shortcut rules values out. It far exceeds the error of a tail.
	slack = 1e-6
)

// A law is the null distribution of x for the genes with one df: Beta(½, ν/2) with ν = df + d₀, or χ² on 1 df if ν is
// infinite. It is safe for concurrent use.
type law struct {
	nu      float64
	student *dist.Curve
	middle  *middle              // It is nil unless many q will be asked for.
	roots   [rungs]atomic.Uint64 // The bits of each rung's root, once it has been asked for.
}

func newLaw(nu float64) *law { return &law{nu: nu, student: dist.StudentCurve(nu)} }

// q returns the tail at x. It is that of Student's t, with t² = νx/(1 − x).
func (l *law) q(x float64) float64 {
	if l.middle != nil {
		q, known := l.middle.q(x)
		if known {
			return q
		}
	}
	switch {
	case x == 0:
		return 1
	case math.IsInf(l.nu, 1):
		return l.student.Tail(math.Sqrt(x))
	case x >= 1:
		return 0
	}
	return l.student.Tail(math.Sqrt(l.nu * x / (1 - x)))
}

// x is the inverse of q.
func (l *law) x(q float64) float64 {
	t := dist.Critical(l.student.Tail, q)
	if math.IsInf(l.nu, 1) {
		return t * t
	}
	return 1 / (1 + l.nu/(t*t))
}

// The inverse is slow, so it is kept for a ladder of q. The rungs are the numbers from 1 down to 2⁻⁴⁰ that have four
// binary digits after the first. Rung 0 is q = 1.
const (
	rungShift = 52 - 4
	topRung   = 0x3ff << 4
	rungs     = 40<<4 + 1
)

// rungAbove returns the lowest rung that is above q, or 0 if none is.
func rungAbove(q float64) int {
	below := int(math.Float64bits(q*(1+slack)) >> rungShift)
	return min(max(topRung-below-1, 0), rungs-1)
}

// root returns a number that √x reaches whenever q is at most the rung's.
func (l *law) root(rung int) float64 {
	bits := l.roots[rung].Load()
	if bits == 0 && rung > 0 {
		q := math.Float64frombits(uint64(topRung-rung) << rungShift)
		bits = math.Float64bits(math.Sqrt(l.x(q)) * (1 - slack))
		l.roots[rung].Store(bits)
	}
	return math.Float64frombits(bits)
}

// A ranking compares the genes of one contrast by keys: numbers that are never negative, and rise with q.
// If all genes share one law the key is 1/x, so that few values need be turned into q. Otherwise it is q itself.
type ranking struct {
	byDF   []*law
	shared *law // It is nil unless all genes share it.
}

func newRanking(genes []Gene, samples int, priorDF float64) *ranking {
	r := &ranking{byDF: make([]*law, samples+1)}
	laws := 0
	for _, gene := range genes {
		if gene.DF > 0 && r.byDF[gene.DF] == nil {
			r.shared = newLaw(float64(gene.DF) + priorDF)
			r.byDF[gene.DF] = r.shared
			laws++
		}
	}
	if laws > 1 {
		r.shared = nil
		for _, l := range r.byDF {
			if l != nil {
				l.middle = newMiddle(l.nu)
			}
		}
	}
	return r
}

// key returns the key of a statistic x under a gene's law.
func (r *ranking) key(l *law, x float64) float64 {
	if r.shared != nil {
		return 1 / x
	}
	return l.q(x)
}

// makeKeys replaces some statistics x under one law by their keys.
func (r *ranking) makeKeys(l *law, found []kernel.Product) {
	for i := range found {
		found[i].Value = r.key(l, found[i].Value)
	}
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
