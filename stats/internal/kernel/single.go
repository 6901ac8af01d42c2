package kernel

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// Singles are Rows in single precision, which multiply faster: a vector holds twice as many.
//
// Most scores are so far from what they are compared with that a rough one settles the comparison. The caller works
// out the rest in double precision, so its results do not depend on the rough scores' last bits.
type Singles struct {
	samples int
	data    []float32
}

// NewSingles returns room for so many genes, rounded up to whole tiles of zeros.
func NewSingles(genes, samples int) Singles {
	return Singles{samples: samples, data: make([]float32, Padded(genes)*samples)}
}

// Singles returns a rounded copy of the rows.
func (r Rows) Singles() Singles {
	const grain = 1 << 16
	rounded := make([]float32, len(r.data))
	parallel.For(len(rounded), grain, func(lo, hi int) { Round(rounded[lo:hi], r.data[lo:hi]) })
	return Singles{samples: r.samples, data: rounded}
}

// Round rounds doubles to singles.
func Round(dst []float32, src []float64) {
	for i, value := range src {
		dst[i] = float32(value)
	}
}

// Set rounds and stores a gene's values, one for each sample.
func (s Singles) Set(gene int, values []float64) {
	tile := s.data[gene/Tile*Tile*s.samples+gene%Tile:]
	for sample, value := range values {
		tile[sample*Tile] = float32(value)
	}
}

// Multiply is like Rows.Multiply, except that the last bits depend on the instruction set.
func (s Singles) Multiply(dst []float32, lo, hi int, panel []float32, mode Mode) {
	if hi <= lo || s.samples == 0 {
		return
	}
	end := Padded(hi)
	chosen.multiplySingle(dst[:(end-lo)*Lanes], s.data[lo*s.samples:end*s.samples], panel[:s.samples*Lanes], int(mode))
}

// Margin bounds the error in the root of a gene's sum of squared products with r orthonormal forms, if the gene has
// length 1. It grows in proportion to that length. With n samples it is
//
//	1.05 · (√r·(n + 2) + r + 4) · 2⁻²⁴.
//
// A product has n + 2 roundings of 2⁻²⁴ on terms that add up to at most 1, and the squares add one each. The factor
// covers the errors of errors, for up to 750,000 samples.
func (s Singles) Margin(forms int) float64 {
	r := float64(forms)
	return 1.05 * (math.Sqrt(r)*float64(s.samples+2) + r + 4) / (1 << 24)
}

// Sift compares each gene's rough scores with its low and high bound, bounds[2g] ≤ bounds[2g+1]. Of the lanes in the
// mask valid, it sets counts[2g] to the number that reach the high bound, and counts[2g+1] to the mask of those in
// doubt: they reach the low bound but not the high one, or they reach the lane's own cutoff.
// The scores must be finite: a NaN is neither counted nor in doubt.
func (Singles) Sift(scores, bounds []float32, cutoffs *[Lanes]float32, counts []uint32, valid uint32) {
	genes := len(bounds) / 2
	if genes > 0 {
		chosen.sift(scores[:genes*Lanes], bounds[:2*genes], cutoffs, counts[:2*genes], valid)
	}
}

// Find lists, in order, the genes that have a score at or above its lane's cutoff. A hit has the gene's index in its
// high 32 bits, and the mask of those lanes in the low ones. room needs an entry for every gene, and the result is a
// prefix of it. A NaN score reaches no cutoff, and no score reaches a NaN cutoff.
func Find(room []uint64, scores []float32, cutoffs *[Lanes]float32) []uint64 {
	genes := len(scores) / Lanes
	if genes == 0 {
		return room[:0]
	}
	return room[:chosen.find(room[:genes], scores[:genes*Lanes], cutoffs)]
}
