package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// multiply keeps the sums of a tile in registers while it runs through the samples. If all lanes do not fit, it runs
// through them once for each group of lanes.
func (s instructionSet) multiply(p precision) {
	asm.TEXT("multiply"+p.name+s.name, attr.NOSPLIT, "func(dst, rows, panel []"+p.goType+", mode int)")
	asm.Pragma("noescape")
	dst, rows, panel := start("dst"), start("rows"), start("panel")
	rowsEnd, panelEnd := p.end("rows"), p.end("panel")
	mode := asm.Load(asm.Param("mode"), asm.GP64())
	nextValue, nextWeight := asm.GP64(), asm.GP64()
	width := s.width(p)
	columns := min(s.columns, lanes/width)

	asm.Label("tile")
	for firstLane := 0; firstLane < lanes; firstLane += columns * width {
		sums, weights := s.zeros(tile*columns), s.vectors(columns)
		asm.MOVQ(rows, nextValue)
		asm.MOVQ(panel, nextWeight)

		sample := fmt.Sprint("sample", firstLane)
		asm.Label(sample)
		for column, weight := range weights {
			asm.VMOVUPD(p.at(nextWeight, firstLane+column*width), weight)
		}
		for gene := range tile {
			value := s.vector()
			p.broadcast(p.at(nextValue, gene), value)
			for column, weight := range weights {
				p.addProductTo(weight, value, sums[gene*columns+column])
			}
		}
		p.advance(nextValue, tile)
		p.advance(nextWeight, lanes)
		repeatWhileBelow(sample, nextWeight, panelEnd)

		places := make([]operand.Mem, len(sums))
		for i := range places {
			gene, column := i/columns, i%columns
			places[i] = p.at(dst, gene*lanes+firstLane+column*width)
		}
		p.store(sums, places, mode, firstLane)
	}
	p.advance(dst, tile*lanes)
	asm.MOVQ(nextValue, rows)
	repeatWhileBelow("tile", rows, rowsEnd)
	leave()
}

// store writes the sums to their places as the mode says. firstLane keeps the labels distinct.
func (p precision) store(sums []reg.VecVirtual, places []operand.Mem, mode reg.Register, firstLane int) {
	add, store := fmt.Sprint("add", firstLane), fmt.Sprint("store", firstLane)
	asm.CMPQ(mode, operand.U8(modeSquare))
	asm.JB(operand.LabelRef(store))
	asm.JA(operand.LabelRef(add))
	for _, sum := range sums {
		p.multiply(sum, sum, sum)
	}
	asm.JMP(operand.LabelRef(store))

	asm.Label(add)
	for i, sum := range sums {
		p.multiplyAndAdd(places[i], sum, sum)
	}

	asm.Label(store)
	for i, sum := range sums {
		asm.VMOVUPD(sum, places[i])
	}
}

// peak does nothing but multiply-adds in registers, 12 a round, to measure what the processor can do.
func (s instructionSet) peak() {
	asm.TEXT("peak"+s.name, attr.NOSPLIT, "func(rounds int)")
	rounds := asm.Load(asm.Param("rounds"), asm.GP64())
	sums, factor := s.zeros(12), s.zeros(1)[0]
	asm.Label("round")
	for _, sum := range sums {
		asm.VFMADD231PD(factor, factor, sum)
	}
	asm.DECQ(rounds)
	asm.JG(operand.LabelRef("round"))
	leave()
}
