// Package kernel multiplies many genes with many relabellings, in AVX-512, AVX2, NEON or plain Go.
// The rays of Dunnett's integral use it too, with points for relabellings.
//
// A panel holds one linear form of the samples under Lanes relabellings: panel[j*Lanes+l] is the weight of sample j
// under the l-th. The products of a gene with a panel, or their squares, are its scores: scores[g*Lanes+l]. A mask
// has bit l set for lane l.
//
// In double precision, every instruction set makes the same fused multiply-adds in the same order, so all give the
// same bits. Single precision is only for a first look, whose error Singles.Margin bounds.
package kernel

//go:generate go run -C generate . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel
//go:generate go run -C generate ./neon -out ../kernel_arm64.s -stubs ../kernel_arm64.go

import "os"

// The shape of the block that stays in registers.
const (
	Lanes = 32 // Relabellings in a panel.
	Tile  = 6  // Genes whose values are interleaved.
)

// Padded rounds a number of genes up to whole tiles.
func Padded(genes int) int { return (genes + Tile - 1) / Tile * Tile }

// A Mode says what Multiply does with each product.
type Mode int

// The modes.
const (
	Store     Mode = iota // dst = product
	Square                // dst = product²
	AddSquare             // dst += product²
)

// An implementation has the routines for one instruction set. They do not check the lengths of their arguments, and
// need at least one gene and one sample: the exported functions see to both.
type implementation struct {
	name           string
	multiply       func(dst, rows, panel []float64, mode int)
	tally          func(scores, thresholds []float64, running *[Lanes]float64, counts []uint32, valid uint32)
	multiplySingle func(dst, rows, panel []float32, mode int)
	sift           func(scores, bounds []float32, cutoffs *[Lanes]float32, counts []uint32, valid uint32)
	find           func(hits []uint64, scores []float32, cutoffs *[Lanes]float32) int
	refine         func(products []Product, hits []uint64, rows, forms []float64, stride int) int
	reach          func(hits []uint64, weights []Weights, products, lengths []float64, b, cutoffs *[Lanes]float64) int
	extremes       func(highest, lowest *[Lanes]float64, pairs []Pair, x *[Lanes]float64, ys []float64)
}

// chosen is the implementation in use.
var chosen = choose(os.Getenv("GXPIPE_KERNEL"))

// choose returns the implementation of that name if the processor can run it, and otherwise the fastest that it can.
func choose(name string) implementation {
	all := available()
	for _, candidate := range all {
		if candidate.name == name {
			return candidate
		}
	}
	return all[0]
}
