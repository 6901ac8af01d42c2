// Generate writes the kernel's amd64 assembly with avo. It is a module of its own, so that gxpipe does not need avo.
//
// Each routine does what its namesake in the kernel's portable.go does. An instruction's destination comes last.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the constants of package kernel, whose tests would show a mismatch.
const (
	lanes      = 32
	tile       = 6
	modeSquare = 1 // Store is below it, and AddSquare above.
)

// An instructionSet is a family of vector instructions.
type instructionSet struct {
	name    string
	bytes   int  // In a register.
	columns int  // The registers of lanes that fit beside one another for a whole tile.
	masks   bool // A comparison writes to a mask register.
	vector  func() reg.VecVirtual
}

// A precision has the instructions for doubles or for singles.
type precision struct {
	name, goType string
	bytes        int // In a number.

	broadcast, multiply, compare func(...operand.Op)
	addProductTo                 func(...operand.Op) // (a, b, c): c = a·b + c
	multiplyAndAdd               func(...operand.Op) // (a, b, c): c = b·c + a
	signs                        func(from, to operand.Op)
}

var double = precision{
	goType: "float64", bytes: 8,
	broadcast: asm.VBROADCASTSD, multiply: asm.VMULPD, compare: asm.VCMPPD,
	addProductTo: asm.VFMADD231PD, multiplyAndAdd: asm.VFMADD213PD, signs: asm.VMOVMSKPD,
}

var single = precision{
	name: "Single", goType: "float32", bytes: 4,
	broadcast: asm.VBROADCASTSS, multiply: asm.VMULPS, compare: asm.VCMPPS,
	addProductTo: asm.VFMADD231PS, multiplyAndAdd: asm.VFMADD213PS, signs: asm.VMOVMSKPS,
}

func main() {
	sets := []instructionSet{
		{name: "AVX512", bytes: 64, columns: 4, masks: true, vector: asm.ZMM},
		{name: "AVX2", bytes: 32, columns: 2, vector: asm.YMM},
	}
	for _, set := range sets {
		set.multiply(double)
		set.multiply(single)
		set.tally()
		set.sift()
		set.find()
		set.reach()
		set.extremes()
		set.peak()
	}
	refine()
	asm.Generate()
}

// width returns how many numbers a register holds.
func (s instructionSet) width(p precision) int { return s.bytes / p.bytes }

func (s instructionSet) vectors(count int) []reg.VecVirtual {
	registers := make([]reg.VecVirtual, count)
	for i := range registers {
		registers[i] = s.vector()
	}
	return registers
}

func (s instructionSet) zeros(count int) []reg.VecVirtual {
	registers := s.vectors(count)
	for _, register := range registers {
		asm.VXORPD(register, register, register)
	}
	return registers
}

// at addresses the number with the given index.
func (p precision) at(address reg.Register, index int) operand.Mem {
	return operand.Mem{Base: address, Disp: index * p.bytes}
}

// advance moves an address on by so many numbers.
func (p precision) advance(address reg.Register, numbers int) {
	asm.ADDQ(operand.U32(numbers*p.bytes), address)
}

// end returns the address just past a slice parameter.
func (p precision) end(slice string) reg.Register {
	address := asm.Load(asm.Param(slice).Len(), asm.GP64())
	asm.LEAQ(operand.Mem{Base: start(slice), Index: address, Scale: uint8(p.bytes)}, address)
	return address
}

// start returns the address of a slice parameter.
func start(slice string) reg.Register { return asm.Load(asm.Param(slice).Base(), asm.GP64()) }

// repeatWhileBelow jumps back to the label while an address is short of its end.
func repeatWhileBelow(label string, address, end reg.Register) {
	asm.CMPQ(address, end)
	asm.JB(operand.LabelRef(label))
}

// leave returns, and spares later scalar code the cost of half-used vector registers.
func leave() {
	asm.VZEROUPPER()
	asm.RET()
}
