package main

import (
	"fmt"
	"slices"
	"strings"
)

// mostInList is the number of registers that one instruction can load or store.
const mostInList = 4

// list names consecutive registers for a load or a store.
func list(registers []vector, arrangement string) string {
	var names []string
	for _, register := range registers {
		names = append(names, fmt.Sprintf("%v.%s", register, arrangement))
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// load fills the registers from an address, and moves it past them.
func (p precision) load(address general, registers []vector) {
	for some := range slices.Chunk(registers, mostInList) {
		emit("VLD1.P %d(%v), %s", len(some)*vectorBytes, address, list(some, p.whole))
	}
}

// store writes the registers to an address, and moves it past them.
func (p precision) store(registers []vector, address general) {
	for some := range slices.Chunk(registers, mostInList) {
		emit("VST1.P %s, %d(%v)", list(some, p.whole), len(some)*vectorBytes, address)
	}
}

// broadcast fills a register with the number at an address, and moves the address past it.
func (p precision) broadcast(address general, register vector) {
	emit("VLD1R.P %d(%v), [%v.%s]", p.bytes, address, register, p.whole)
}

func zero(registers []vector) {
	for _, register := range registers {
		emit("VMOVI $0, %v.B16", register)
	}
}

// bytewise writes an instruction that takes its registers as 16 bytes each.
func bytewise(name string, a, b, result vector) {
	emit("%s %v.B16, %v.B16, %v.B16", name, b, a, result)
}

// addProduct adds a·b to sum, with one rounding.
func (p precision) addProduct(a, b, sum vector) {
	emit("VFMLA %v.%s, %v.%s, %v.%s", b, p.whole, a, p.whole, sum, p.whole)
}

// An opcode is an instruction that Go's assembler has no name for. Its bits are those for four singles in V0, V0, V0.
type opcode struct {
	name string
	bits uint32
}

// A comparison sets all bits of each number for which it holds. It never holds for a NaN.
var (
	plus    = opcode{"FADD", 0x4e20_d400}
	times   = opcode{"FMUL", 0x6e20_dc00}
	larger  = opcode{"FMAX", 0x4e20_f400}
	smaller = opcode{"FMIN", 0x4ea0_f400}
	atLeast = opcode{"FCMGE", 0x6e20_e400}
	above   = opcode{"FCMGT", 0x6ea0_e400}
)

// apply sets result to "a operation b", number by number.
func (p precision) apply(a vector, operation opcode, b, result vector) {
	emit("WORD $%#08x // %s %v.%s, %v.%s, %v.%s",
		operation.bits|p.operands(a, b, result), operation.name, b, p.whole, a, p.whole, result, p.whole)
}

// addMultiple adds to sum the product of a with the first or second number of pair, with one rounding.
func (p precision) addMultiple(a, pair vector, index int, sum vector) {
	const multiplyAddByElement = 0x4f80_1000
	indexBit := map[precision]int{single: 21, double: 11}[p]
	bits := multiplyAddByElement | p.operands(a, pair, sum) | uint32(index)<<indexBit
	emit("WORD $%#08x // FMLA %v.%s[%d], %v.%s, %v.%s", bits, pair, p.whole[:1], index, a, p.whole, sum, p.whole)
}

// operands returns the bits of an instruction that give its precision and its registers.
func (p precision) operands(a, b, result vector) uint32 {
	bits := uint32(b<<16 | a<<5 | result)
	if p == double {
		bits |= 1 << 22
	}
	return bits
}
