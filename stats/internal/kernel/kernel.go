// Package kernel multiplies many genes with many relabellings, in AVX-512, AVX2 or plain Go.
//
// A panel holds one linear form of the samples under Lanes relabellings:
// panel[j*Lanes+l] is the weight of sample j under the l-th. Every version makes
// the same fused multiply-adds in the same order, so all give the same bits.
package kernel

//go:generate go run -C generate . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel

import (
	"math"
	"math/bits"
	"os"
)

// The shape of the block that stays in registers.
const (
	Lanes = 32 // Relabellings in a panel.
	Tile  = 6  // Genes whose values are interleaved.
)

// A Mode says what Multiply does with each product.
type Mode int

// The modes.
const (
	Store     Mode = iota // dst = product
	Square                // dst = product²
	AddSquare             // dst += product²
)

// An implementation has the routines for one instruction set.
type implementation struct {
	name     string
	multiply func(dst, rows, panel []float64, mode int)
	tally    func(scores, thresholds []float64, running *[Lanes]float64, counts []uint32, valid uint32)
	// Single precision is twice as fast only with vectors, so plain Go has none.
	multiplySingle func(dst, rows, panel []float32, mode int)
	sift           func(scores, bounds []float32, bars *[Lanes]float32, counts []uint32, valid uint32)
}

var portable = implementation{name: "go", multiply: multiplyGo, tally: tallyGo}

// chosen is the fastest that the processor has, or the one that GXPIPE_KERNEL names.
var chosen = func() implementation {
	all := available()
	for _, candidate := range all {
		if candidate.name == os.Getenv("GXPIPE_KERNEL") {
			return candidate
		}
	}
	return all[0]
}()

// Rows holds genes of n values each, interleaved in tiles.
type Rows struct {
	n    int
	data []float64
}

// NewRows returns room for so many genes, rounded up to whole tiles of zeros.
func NewRows(genes, n int) Rows { return Rows{n, make([]float64, Padded(genes)*n)} }

// Padded rounds a number of genes up to whole tiles.
func Padded(genes int) int { return (genes + Tile - 1) / Tile * Tile }

// Set stores a gene's values.
func (r Rows) Set(gene int, values []float64) {
	tile := r.data[gene/Tile*Tile*r.n:]
	for j, v := range values {
		tile[j*Tile+gene%Tile] = v
	}
}

// Multiply takes the products of the genes [lo, hi) with a panel, into dst[(g−lo)*Lanes+l].
// lo must start a tile, and dst must have room for whole tiles.
func (r Rows) Multiply(dst []float64, lo, hi int, panel []float64, mode Mode) {
	if hi > lo && r.n > 0 {
		chosen.multiply(dst[:(Padded(hi)-lo)*Lanes], r.data[lo*r.n:Padded(hi)*r.n], panel[:r.n*Lanes], int(mode))
	}
}

// Tally takes each gene's scores in turn into the running maxima. It adds to
// counts[2g] the valid lanes whose score reaches the gene's threshold, and to
// counts[2g+1] those whose running maximum does. valid has a bit for each lane.
func Tally(scores, thresholds []float64, running *[Lanes]float64, counts []uint32, valid uint32) {
	if n := len(thresholds); n > 0 {
		chosen.tally(scores[:n*Lanes], thresholds, running, counts[:2*n], valid)
	}
}

func multiplyGo(dst, rows, panel []float64, mode int) {
	n := len(panel) / Lanes
	for ; len(rows) > 0; rows, dst = rows[n*Tile:], dst[Tile*Lanes:] {
		for l := range Lanes {
			var a, b, c, d, e, f float64
			for j := range n {
				w, v := panel[j*Lanes+l], (*[Tile]float64)(rows[j*Tile:])
				a, b, c = math.FMA(v[0], w, a), math.FMA(v[1], w, b), math.FMA(v[2], w, c)
				d, e, f = math.FMA(v[3], w, d), math.FMA(v[4], w, e), math.FMA(v[5], w, f)
			}
			for g, product := range [Tile]float64{a, b, c, d, e, f} {
				switch to := &dst[g*Lanes+l]; Mode(mode) {
				case Store:
					*to = product
				case Square:
					*to = product * product
				default:
					*to = math.FMA(product, product, *to)
				}
			}
		}
	}
}

func tallyGo(scores, thresholds []float64, running *[Lanes]float64, counts []uint32, valid uint32) {
	for g, threshold := range thresholds {
		var own, best uint32
		for l, score := range (*[Lanes]float64)(scores[g*Lanes:]) {
			if score > running[l] {
				running[l] = score
			}
			own, best = own|bit(score >= threshold)<<l, best|bit(running[l] >= threshold)<<l
		}
		counts[2*g] += uint32(bits.OnesCount32(own & valid))
		counts[2*g+1] += uint32(bits.OnesCount32(best & valid))
	}
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
