package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// refine serves both instruction sets. A product is a double, and then the gene and the lane in 32 bits each.
func refine() {
	const productBytes, sums = 16, 4
	asm.TEXT("refineAVX2", attr.NOSPLIT,
		"func(products []struct{ Value float64; Gene, Lane int32 }, "+
			"hits []uint64, rows, forms []float64, stride int) int")
	asm.Pragma("noescape")
	products, hits, rows, forms := start("products"), start("hits"), start("rows"), start("forms")
	hitsEnd := double.end("hits") // A hit is as long as a double.
	strideBytes := asm.Load(asm.Param("stride"), asm.GP64())
	asm.SHLQ(operand.U8(3), strideBytes)
	found, mask, row, form, offset := asm.GP64(), asm.GP32(), asm.GP64(), asm.GP64(), asm.GP64()
	geneOfHit := operand.Mem{Base: hits, Disp: 4}
	asm.XORQ(found, found)

	asm.Label("hit")
	asm.MOVL(geneOfHit, row.As32())
	asm.IMULQ(strideBytes, row)
	asm.ADDQ(rows, row)
	asm.MOVL(operand.Mem{Base: hits}, mask)
	asm.TESTL(mask, mask)
	asm.JZ(operand.LabelRef("next"))

	asm.Label("lane")
	asm.BSFL(mask, form.As32())
	asm.BTRL(form.As32(), mask)
	asm.MOVL(geneOfHit, offset.As32())
	asm.MOVL(offset.As32(), operand.Mem{Base: products, Disp: 8})
	asm.MOVL(form.As32(), operand.Mem{Base: products, Disp: 12})
	asm.IMULQ(strideBytes, form)
	asm.ADDQ(forms, form)
	sum, values, upper := asm.YMM(), asm.YMM(), asm.XMM()
	asm.VXORPD(sum, sum, sum)
	asm.XORQ(offset, offset)

	asm.Label("samples")
	asm.VMOVUPD(operand.Mem{Base: row, Index: offset, Scale: 1}, values)
	asm.VFMADD231PD(operand.Mem{Base: form, Index: offset, Scale: 1}, values, sum)
	double.advance(offset, sums)
	repeatWhileBelow("samples", offset, strideBytes)

	asm.VEXTRACTF128(operand.U8(1), sum, upper)
	asm.VADDPD(upper, sum.AsX(), upper)
	asm.VHADDPD(upper, upper, upper)
	asm.VMOVSD(upper, operand.Mem{Base: products})
	asm.ADDQ(operand.U8(productBytes), products)
	asm.INCQ(found)
	asm.TESTL(mask, mask)
	asm.JNZ(operand.LabelRef("lane"))

	asm.Label("next")
	double.advance(hits, 1)
	repeatWhileBelow("hit", hits, hitsEnd)
	asm.Store(found, asm.ReturnIndex(0))
	leave()
}
