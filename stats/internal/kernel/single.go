package kernel

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// Most scores are so far from what they are compared with that single precision
// settles the comparison. Only the rest need Multiply, so the counts stay the same.

// Singles are Rows in single precision.
type Singles struct {
	n    int
	data []float32
}

// Singles returns a rounded copy of the rows, unless the processor would gain nothing by it.
func (r Rows) Singles() (s Singles, ok bool) {
	if chosen.sift == nil {
		return s, false
	}
	s = Singles{r.n, make([]float32, len(r.data))}
	parallel.For(len(s.data), 1<<16, func(lo, hi int) { Round(s.data[lo:hi], r.data[lo:hi]) })
	return s, true
}

// Round rounds doubles to singles.
func Round(dst []float32, src []float64) {
	for i, v := range src {
		dst[i] = float32(v)
	}
}

// Multiply is like Rows.Multiply.
func (s Singles) Multiply(dst []float32, lo, hi int, panel []float32, mode Mode) {
	if hi > lo && s.n > 0 {
		chosen.multiplySingle(dst[:(Padded(hi)-lo)*Lanes], s.data[lo*s.n:Padded(hi)*s.n], panel[:s.n*Lanes], int(mode))
	}
}

// Margin bounds the error in the root of a sum of squared products with so many
// forms, if genes and forms have length 1. Each product has n + 2 roundings of
// 2^−24 on terms that add up to at most 1, and the squares add one each.
func (s Singles) Margin(forms int) float64 {
	r := float64(forms)
	return 1.05 * (math.Sqrt(r)*float64(s.n+2) + r + 4) / (1 << 24)
}

// Sift compares rough scores with a low and a high bound for each gene. It sets
// counts[2g] to the valid lanes that reach the high one. counts[2g+1] is 0 unless
// such a lane lies between the bounds, or reaches its own bar.
func (Singles) Sift(scores, bounds []float32, bars *[Lanes]float32, counts []uint32, valid uint32) {
	if n := len(bounds) / 2; n > 0 {
		chosen.sift(scores[:n*Lanes], bounds[:2*n], bars, counts[:2*n], valid)
	}
}
