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
	word  = 8
)

// An isa is a vector instruction set.
type isa struct {
	name    string
	width   int // Doubles in a register.
	columns int // Registers of lanes that fit beside one another for a whole tile.
	vector  func() reg.VecVirtual
}

func main() {
	for _, set := range []isa{{"AVX512", 8, 4, b.ZMM}, {"AVX2", 4, 2, b.YMM}} {
		set.multiply()
		set.tally()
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

// end returns the address just past a slice of doubles.
func end(slice string) reg.Register {
	r := length(slice)
	b.LEAQ(operand.Mem{Base: base(slice), Index: r, Scale: word}, r)
	return r
}

func (s isa) multiply() {
	b.TEXT("multiply"+s.name, attr.NOSPLIT, "func(dst, rows, panel []float64, mode int)")
	b.Pragma("noescape")
	dst, rows, panel, rowsEnd, panelEnd := base("dst"), base("rows"), base("panel"), end("rows"), end("panel")
	mode, value, weight := b.Load(b.Param("mode"), b.GP64()), b.GP64(), b.GP64()
	b.Label("tile")
	for first := 0; first < lanes; first += s.columns * s.width {
		label := func(name string) string { return fmt.Sprint(name, first) }
		sums, weights := s.zeros(tile*s.columns), s.vectors(s.columns)
		b.MOVQ(rows, value)
		b.MOVQ(panel, weight)

		b.Label(label("sample"))
		for c, w := range weights {
			b.VMOVUPD(at(weight, first+c*s.width), w)
		}
		for g := range tile {
			v := s.vector()
			b.VBROADCASTSD(at(value, g), v)
			for c, w := range weights {
				b.VFMADD231PD(w, v, sums[g*s.columns+c])
			}
		}
		b.ADDQ(operand.U32(tile*word), value)
		b.ADDQ(operand.U32(lanes*word), weight)
		b.CMPQ(weight, panelEnd)
		b.JB(operand.LabelRef(label("sample")))

		each := func(emit func(sum reg.VecVirtual, to operand.Mem)) {
			for i, sum := range sums {
				emit(sum, at(dst, i/s.columns*lanes+first+i%s.columns*s.width))
			}
		}
		b.CMPQ(mode, operand.U8(1))
		b.JB(operand.LabelRef(label("store")))
		b.JA(operand.LabelRef(label("add")))
		each(func(sum reg.VecVirtual, _ operand.Mem) { b.VMULPD(sum, sum, sum) })
		b.JMP(operand.LabelRef(label("store")))
		b.Label(label("add"))
		each(func(sum reg.VecVirtual, to operand.Mem) { b.VFMADD213PD(to, sum, sum) })
		b.Label(label("store"))
		each(func(sum reg.VecVirtual, to operand.Mem) { b.VMOVUPD(sum, to) })
	}
	b.ADDQ(operand.U32(tile*lanes*word), dst)
	b.MOVQ(value, rows)
	b.CMPQ(rows, rowsEnd)
	b.JB(operand.LabelRef("tile"))
	b.VZEROUPPER()
	b.RET()
}

func (s isa) tally() {
	b.TEXT("tally"+s.name, attr.NOSPLIT, "func(scores, thresholds []float64, running *[32]float64, counts []uint32, valid uint32)")
	b.Pragma("noescape")
	scores, thresholds, counts, last := base("scores"), base("thresholds"), base("counts"), end("thresholds")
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
		hits := s.reaching(values, threshold)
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

// reaching returns a bit for each lane whose value is at least the threshold.
func (s isa) reaching(values []operand.Op, threshold reg.VecVirtual) reg.GPVirtual {
	const lessOrEqual = operand.U8(2)
	hits := b.GP32()
	if s.width == 8 {
		masks := []reg.OpmaskVirtual{b.K(), b.K(), b.K(), b.K()}
		for i, v := range values {
			b.VCMPPD(lessOrEqual, v, threshold, masks[i])
		}
		b.KUNPCKBW(masks[0], masks[1], masks[0])
		b.KUNPCKBW(masks[2], masks[3], masks[2])
		b.KUNPCKWD(masks[0], masks[2], masks[0])
		b.KMOVD(masks[0], hits)
		return hits
	}
	b.XORL(hits, hits)
	for i, v := range values {
		compared, some := s.vector(), b.GP32()
		b.VCMPPD(lessOrEqual, v, threshold, compared)
		b.VMOVMSKPD(compared, some)
		b.SHLL(operand.U8(i*s.width), some)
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
