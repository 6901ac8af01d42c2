// Generate writes the kernel's assembly with avo. It is a module of its own, so that gxpipe does not depend on avo.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the constants of package kernel, whose tests would show a mismatch.
const (
	lanes = 32
	tile  = 6
	word  = 8 // Bytes in a double.
)

// An isa is a vector instruction set.
type isa struct {
	name    string
	width   int // Doubles in a register.
	columns int // Registers of lanes that fit beside one another for a whole tile.
	vector  func() reg.VecVirtual
}

// A precision has the instructions for doubles or for singles.
type precision struct {
	name, goType                        string
	size                                int
	broadcast, fma231, fma213, multiply func(...operand.Op)
}

func main() {
	for _, set := range []isa{{"AVX512", 8, 4, b.ZMM}, {"AVX2", 4, 2, b.YMM}} {
		set.multiply(precision{"", "float64", word, b.VBROADCASTSD, b.VFMADD231PD, b.VFMADD213PD, b.VMULPD})
		set.multiply(precision{"Single", "float32", word / 2, b.VBROADCASTSS, b.VFMADD231PS, b.VFMADD213PS, b.VMULPS})
		set.tally()
		set.sift()
		set.peak()
	}
	b.Generate()
}

func at(base reg.Register, words int) operand.Mem { return operand.Mem{Base: base, Disp: words * word} }

func (s isa) vectors(n int) []reg.VecVirtual {
	v := make([]reg.VecVirtual, n)
	for i := range v {
		v[i] = s.vector()
	}
	return v
}

func (s isa) zeros(n int) []reg.VecVirtual {
	v := s.vectors(n)
	for _, r := range v {
		b.VXORPD(r, r, r)
	}
	return v
}

func base(slice string) reg.Register   { return b.Load(b.Param(slice).Base(), b.GP64()) }
func length(slice string) reg.Register { return b.Load(b.Param(slice).Len(), b.GP64()) }

// end returns the address just past a slice whose elements have the given size.
func end(slice string, size int) reg.Register {
	r := length(slice)
	b.LEAQ(operand.Mem{Base: base(slice), Index: r, Scale: uint8(size)}, r)
	return r
}

func (s isa) multiply(p precision) {
	b.TEXT("multiply"+p.name+s.name, attr.NOSPLIT, "func(dst, rows, panel []"+p.goType+", mode int)")
	b.Pragma("noescape")
	dst, rows, panel, rowsEnd, panelEnd := base("dst"), base("rows"), base("panel"), end("rows", p.size), end("panel", p.size)
	mode, value, weight := b.Load(b.Param("mode"), b.GP64()), b.GP64(), b.GP64()
	width := s.width * word / p.size
	columns := min(s.columns, lanes/width)
	at := func(base reg.Register, i int) operand.Mem { return operand.Mem{Base: base, Disp: i * p.size} }
	b.Label("tile")
	for first := 0; first < lanes; first += columns * width {
		label := func(name string) string { return fmt.Sprint(name, first) }
		sums, weights := s.zeros(tile*columns), s.vectors(columns)
		b.MOVQ(rows, value)
		b.MOVQ(panel, weight)

		b.Label(label("sample"))
		for c, w := range weights {
			b.VMOVUPD(at(weight, first+c*width), w)
		}
		for g := range tile {
			v := s.vector()
			p.broadcast(at(value, g), v)
			for c, w := range weights {
				p.fma231(w, v, sums[g*columns+c])
			}
		}
		b.ADDQ(operand.U32(tile*p.size), value)
		b.ADDQ(operand.U32(lanes*p.size), weight)
		b.CMPQ(weight, panelEnd)
		b.JB(operand.LabelRef(label("sample")))

		each := func(emit func(sum reg.VecVirtual, to operand.Mem)) {
			for i, sum := range sums {
				emit(sum, at(dst, i/columns*lanes+first+i%columns*width))
			}
		}
		b.CMPQ(mode, operand.U8(1))
		b.JB(operand.LabelRef(label("store")))
		b.JA(operand.LabelRef(label("add")))
		each(func(sum reg.VecVirtual, _ operand.Mem) { p.multiply(sum, sum, sum) })
		b.JMP(operand.LabelRef(label("store")))
		b.Label(label("add"))
		each(func(sum reg.VecVirtual, to operand.Mem) { p.fma213(to, sum, sum) })
		b.Label(label("store"))
		each(func(sum reg.VecVirtual, to operand.Mem) { b.VMOVUPD(sum, to) })
	}
	b.ADDQ(operand.U32(tile*lanes*p.size), dst)
	b.MOVQ(value, rows)
	b.CMPQ(rows, rowsEnd)
	b.JB(operand.LabelRef("tile"))
	b.VZEROUPPER()
	b.RET()
}

func (s isa) tally() {
	b.TEXT("tally"+s.name, attr.NOSPLIT, "func(scores, thresholds []float64, running *[32]float64, counts []uint32, valid uint32)")
	b.Pragma("noescape")
	scores, thresholds, counts, last := base("scores"), base("thresholds"), base("counts"), end("thresholds", word)
	running, valid := b.Load(b.Param("running"), b.GP64()), b.Load(b.Param("valid"), b.GP32())
	maxima := s.vectors(lanes / s.width)
	for i, m := range maxima {
		b.VMOVUPD(at(running, i*s.width), m)
	}
	b.Label("gene")
	threshold := s.vector()
	b.VBROADCASTSD(at(thresholds, 0), threshold)
	var own, best []operand.Op
	for i, m := range maxima {
		b.VMAXPD(at(scores, i*s.width), m, m)
		own, best = append(own, at(scores, i*s.width)), append(best, m)
	}
	for k, values := range [][]operand.Op{own, best} {
		hits := s.reaching(values, threshold, false)
		b.ANDL(valid, hits)
		b.POPCNTL(hits, hits)
		b.ADDL(hits, operand.Mem{Base: counts, Disp: 4 * k})
	}
	b.ADDQ(operand.U32(lanes*word), scores)
	b.ADDQ(operand.U32(word), counts)
	b.ADDQ(operand.U32(word), thresholds)
	b.CMPQ(thresholds, last)
	b.JB(operand.LabelRef("gene"))
	for i, m := range maxima {
		b.VMOVUPD(m, at(running, i*s.width))
	}
	b.VZEROUPPER()
	b.RET()
}

func (s isa) sift() {
	b.TEXT("sift"+s.name, attr.NOSPLIT, "func(scores, bounds []float32, bars *[32]float32, counts []uint32, valid uint32)")
	b.Pragma("noescape")
	scores, bounds, counts, last := base("scores"), base("bounds"), base("counts"), end("bounds", word/2)
	bars, valid := b.Load(b.Param("bars"), b.GP64()), b.Load(b.Param("valid"), b.GP32())
	b.Label("gene")
	low, high, values := s.vector(), s.vector(), s.vectors(lanes/s.width/2)
	b.VBROADCASTSS(operand.Mem{Base: bounds}, low)
	b.VBROADCASTSS(operand.Mem{Base: bounds, Disp: 4}, high)
	var own, margins []operand.Op
	for i, v := range values {
		margin := s.vector()
		b.VMOVUPS(at(scores, i*s.width), v)
		b.VSUBPS(at(bars, i*s.width), v, margin)
		own, margins = append(own, v), append(margins, margin)
	}
	maybe, sure, unsure := s.reaching(own, low, true), s.reaching(own, high, true), s.reaching(margins, s.zeros(1)[0], true)
	b.XORL(sure, maybe)
	b.ORL(maybe, unsure)
	b.ANDL(valid, unsure)
	b.ANDL(valid, sure)
	b.POPCNTL(sure, sure)
	b.MOVL(sure, operand.Mem{Base: counts})
	b.MOVL(unsure, operand.Mem{Base: counts, Disp: 4})
	b.ADDQ(operand.U32(lanes*word/2), scores)
	b.ADDQ(operand.U32(word), counts)
	b.ADDQ(operand.U32(word), bounds)
	b.CMPQ(bounds, last)
	b.JB(operand.LabelRef("gene"))
	b.VZEROUPPER()
	b.RET()
}

// reaching returns a bit for each lane whose value, a double or a single, is at least the threshold.
func (s isa) reaching(values []operand.Op, threshold reg.VecVirtual, single bool) reg.GPVirtual {
	const lessOrEqual = operand.U8(2)
	hits, compare, signs := b.GP32(), b.VCMPPD, b.VMOVMSKPD
	if single {
		compare, signs = b.VCMPPS, b.VMOVMSKPS
	}
	if s.width == 8 {
		masks := []reg.OpmaskVirtual{b.K(), b.K(), b.K(), b.K()}
		for i, v := range values {
			compare(lessOrEqual, v, threshold, masks[i])
		}
		if !single {
			b.KUNPCKBW(masks[0], masks[1], masks[0])
			b.KUNPCKBW(masks[2], masks[3], masks[1])
		}
		b.KUNPCKWD(masks[0], masks[1], masks[0])
		b.KMOVD(masks[0], hits)
		return hits
	}
	b.XORL(hits, hits)
	for i, v := range values {
		compared, some := s.vector(), b.GP32()
		compare(lessOrEqual, v, threshold, compared)
		signs(compared, some)
		b.SHLL(operand.U8(i*lanes/len(values)), some)
		b.ORL(some, hits)
	}
	return hits
}

// peak does nothing but multiply-adds in registers, 12 a round, to measure what the processor can do.
func (s isa) peak() {
	b.TEXT("peak"+s.name, attr.NOSPLIT, "func(rounds int)")
	rounds, sums, factor := b.Load(b.Param("rounds"), b.GP64()), s.zeros(12), s.zeros(1)[0]
	b.Label("round")
	for _, sum := range sums {
		b.VFMADD231PD(factor, factor, sum)
	}
	b.DECQ(rounds)
	b.JG(operand.LabelRef("round"))
	b.VZEROUPPER()
	b.RET()
}
