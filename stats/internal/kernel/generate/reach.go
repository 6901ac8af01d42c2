package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// reach takes four registers of lanes at a time. With their thresholds, that is as many as AVX2 has room for.
func (s instructionSet) reach() {
	const registers = 4
	asm.TEXT("reach"+s.name, attr.NOSPLIT, "func(hits []uint64, weights []struct{ Scale, Along float64 }, "+
		"products, squaredLengths []float64, b, cutoffs *[32]float64) int")
	asm.Pragma("noescape")
	weights, products, squaredLengths := start("weights"), start("products"), start("squaredLengths")
	end := double.end("products")
	b := s.lanesAt(double, asm.Load(asm.Param("b"), asm.GP64()))
	cutoffs := s.lanesAt(double, asm.Load(asm.Param("cutoffs"), asm.GP64()))
	hits := newHitList()

	asm.Label("gene")
	scale, along := s.broadcast(double, double.at(weights, 0))[0], s.broadcast(double, double.at(weights, 1))[0]
	mask := asm.GP32()
	asm.XORL(mask, mask)
	for first := 0; first < len(b); first += registers {
		var squares, thresholds []operand.Op
		for i := first; i < first+registers; i++ {
			root, threshold := s.vector(), s.vector()
			asm.VMOVUPD(b[i], root)
			asm.VMOVUPD(s.lanesAt(double, squaredLengths)[i], threshold)
			double.addProductTo(root, root, threshold)
			double.multiply(cutoffs[i], threshold, threshold)
			double.multiplyAndAdd(s.lanesAt(double, products)[i], along, root)
			double.multiply(scale, root, root)
			double.multiply(root, root, root)
			squares, thresholds = append(squares, root), append(thresholds, threshold)
		}
		reached := s.reaching(double, squares, thresholds)
		asm.SHLL(operand.U8(first*s.width(double)), reached)
		asm.ORL(reached, mask)
	}
	hits.add(mask)
	double.advance(weights, 2)
	double.advance(squaredLengths, lanes)
	double.advance(products, lanes)
	repeatWhileBelow("gene", products, end)

	asm.Store(hits.found, asm.ReturnIndex(0))
	leave()
}
