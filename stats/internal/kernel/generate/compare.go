package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const countBytes = 4 // A gene has two counts.

func (s instructionSet) tally() {
	asm.TEXT("tally"+s.name, attr.NOSPLIT,
		"func(scores, thresholds []float64, running *[32]float64, counts []uint32, valid uint32)")
	asm.Pragma("noescape")
	scores, thresholds, counts := start("scores"), start("thresholds"), start("counts")
	end := double.end("thresholds")
	running := asm.Load(asm.Param("running"), asm.GP64())
	valid := asm.Load(asm.Param("valid"), asm.GP32())
	maxima := s.load(s.lanesAt(double, running))

	asm.Label("gene")
	threshold := s.broadcast(double, double.at(thresholds, 0))
	own := s.lanesAt(double, scores)
	for i, maximum := range maxima {
		score := s.vector()
		asm.VMOVUPD(own[i], score)
		asm.VMAXPD(maximum, score, maximum) // If either is NaN, this keeps the first operand.
	}
	for i, values := range [][]operand.Op{own, maxima} {
		hits := s.reaching(double, values, threshold)
		asm.ANDL(valid, hits)
		asm.POPCNTL(hits, hits)
		asm.ADDL(hits, operand.Mem{Base: counts, Disp: i * countBytes})
	}
	double.advance(scores, lanes)
	asm.ADDQ(operand.U32(2*countBytes), counts)
	double.advance(thresholds, 1)
	repeatWhileBelow("gene", thresholds, end)

	for i, place := range s.lanesAt(double, running) {
		asm.VMOVUPD(maxima[i], place)
	}
	leave()
}

func (s instructionSet) sift() {
	asm.TEXT("sift"+s.name, attr.NOSPLIT,
		"func(scores, bounds []float32, cutoffs *[32]float32, counts []uint32, valid uint32)")
	asm.Pragma("noescape")
	scores, bounds, counts := start("scores"), start("bounds"), start("counts")
	end := single.end("bounds")
	cutoffs := s.load(s.lanesAt(single, asm.Load(asm.Param("cutoffs"), asm.GP64())))
	valid := asm.Load(asm.Param("valid"), asm.GP32())

	asm.Label("gene")
	own := s.load(s.lanesAt(single, scores))
	between := s.reaching(single, own, s.broadcast(single, single.at(bounds, 0)))
	sure := s.reaching(single, own, s.broadcast(single, single.at(bounds, 1)))
	doubtful := s.reaching(single, own, cutoffs)
	asm.XORL(sure, between)
	asm.ORL(between, doubtful)
	asm.ANDL(valid, doubtful)
	asm.ANDL(valid, sure)
	asm.POPCNTL(sure, sure)
	asm.MOVL(sure, operand.Mem{Base: counts})
	asm.MOVL(doubtful, operand.Mem{Base: counts, Disp: countBytes})
	single.advance(scores, lanes)
	asm.ADDQ(operand.U32(2*countBytes), counts)
	single.advance(bounds, 2)
	repeatWhileBelow("gene", bounds, end)
	leave()
}

func (s instructionSet) find() {
	asm.TEXT("find"+s.name, attr.NOSPLIT, "func(hits []uint64, scores []float32, cutoffs *[32]float32) int")
	asm.Pragma("noescape")
	scores, end := start("scores"), single.end("scores")
	cutoffs := s.load(s.lanesAt(single, asm.Load(asm.Param("cutoffs"), asm.GP64())))
	hits := newHitList()

	asm.Label("gene")
	hits.add(s.reaching(single, s.lanesAt(single, scores), cutoffs))
	single.advance(scores, lanes)
	repeatWhileBelow("gene", scores, end)

	asm.Store(hits.found, asm.ReturnIndex(0))
	leave()
}

// A hitList fills the parameter "hits", a gene at a time.
type hitList struct{ start, found, gene reg.Register }

func newHitList() hitList {
	l := hitList{start: start("hits"), found: asm.GP64(), gene: asm.GP32()}
	asm.XORQ(l.found, l.found)
	asm.XORL(l.gene, l.gene)
	return l
}

// add writes a hit for the next gene, and keeps it only if its mask is not empty. So it has no branch to mispredict.
func (l hitList) add(mask reg.Register) {
	asm.MOVL(mask, operand.Mem{Base: l.start, Index: l.found, Scale: 8})
	asm.MOVL(l.gene, operand.Mem{Base: l.start, Index: l.found, Scale: 8, Disp: 4})
	asm.NEGL(mask) // This sets the carry unless the mask is 0.
	asm.ADCQ(operand.U8(0), l.found)
	asm.INCL(l.gene)
}

// lanesAt addresses a number for each lane, a register's worth at a time.
func (s instructionSet) lanesAt(p precision, address reg.Register) []operand.Op {
	var places []operand.Op
	for lane := 0; lane < lanes; lane += s.width(p) {
		places = append(places, p.at(address, lane))
	}
	return places
}

// load returns registers that hold what is at the places.
func (s instructionSet) load(places []operand.Op) []operand.Op {
	registers := make([]operand.Op, len(places))
	for i, place := range places {
		registers[i] = s.vector()
		asm.VMOVUPD(place, registers[i])
	}
	return registers
}

// broadcast returns registers that hold one number in every lane.
func (s instructionSet) broadcast(p precision, number operand.Mem) []operand.Op {
	register := s.vector()
	p.broadcast(number, register)
	registers := make([]operand.Op, lanes/s.width(p))
	for i := range registers {
		registers[i] = register
	}
	return registers
}

// reaching returns the mask of the lanes whose value is at least their threshold. It leaves out those with a NaN.
func (s instructionSet) reaching(p precision, values, thresholds []operand.Op) reg.GPVirtual {
	const lessOrEqual = operand.U8(2)
	hits := asm.GP32()
	if s.masks {
		masks := []reg.OpmaskVirtual{asm.K(), asm.K(), asm.K(), asm.K()}
		for i, value := range values {
			p.compare(lessOrEqual, value, thresholds[i], masks[i])
		}
		if len(values) == 4 { // Join four masks of 8 bits into two of 16.
			asm.KUNPCKBW(masks[0], masks[1], masks[0])
			asm.KUNPCKBW(masks[2], masks[3], masks[1])
		}
		asm.KUNPCKWD(masks[0], masks[1], masks[0])
		asm.KMOVD(masks[0], hits)
		return hits
	}
	asm.XORL(hits, hits)
	for i, value := range values {
		compared, some := s.vector(), asm.GP32()
		p.compare(lessOrEqual, value, thresholds[i], compared)
		p.signs(compared, some)
		asm.SHLL(operand.U8(i*s.width(p)), some)
		asm.ORL(some, hits)
	}
	return hits
}
