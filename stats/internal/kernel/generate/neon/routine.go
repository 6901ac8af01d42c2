package main

import (
	"fmt"
	"log"
	"strings"
)

// A general is one of the registers for addresses and whole numbers.
type general int

func (g general) String() string { return fmt.Sprint("R", int(g)) }

// A vector is one of the registers for several numbers.
type vector int

func (v vector) String() string { return fmt.Sprint("V", int(v)) }

// scalar names the register's first number.
func (v vector) scalar() string { return fmt.Sprint("F", int(v)) }

const (
	freeGenerals = 16
	freeVectors  = 32
	vectorBytes  = 16
	wordBytes    = 8 // In an address or an int. A slice is three words: its address, length and capacity.
)

// A routine knows where its parameters are, and hands out each register once.
type routine struct {
	offsets                   map[string]int // Of the parameters, and of the result as "ret".
	generalsUsed, vectorsUsed int
}

// begin starts a routine. Each parameter is a name and a type, and the result is "int" or empty.
// go vet checks the offsets against the declaration.
func begin(name, result string, parameters ...string) *routine {
	r := &routine{offsets: map[string]int{}}
	size := 0
	for _, parameter := range parameters {
		parameterName, goType, _ := strings.Cut(parameter, " ")
		r.offsets[parameterName] = size
		switch {
		case strings.HasPrefix(goType, "[]"):
			size += 3 * wordBytes
		case goType == "uint32": // It needs no padding, since it always comes last.
			size += 4
		default:
			size += wordBytes
		}
	}
	if result != "" {
		r.offsets["ret"] = size
		size += wordBytes
	}
	declaration := strings.TrimSpace(fmt.Sprintf("func %s(%s) %s", name, strings.Join(parameters, ", "), result))
	fmt.Fprintf(&stubs, "\n//go:noescape\n%s\n", declaration)
	fmt.Fprintf(&assembly, "\n// %s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", declaration, name, size)
	return r
}

func (r *routine) general() general {
	if r.generalsUsed == freeGenerals {
		log.Fatal("out of general registers")
	}
	r.generalsUsed++
	return general(r.generalsUsed - 1)
}

// vectors returns consecutive registers, as the loads and stores of several need.
func (r *routine) vectors(count int) []vector {
	registers := make([]vector, count)
	for i := range registers {
		registers[i] = r.vector()
	}
	return registers
}

func (r *routine) vector() vector {
	if r.vectorsUsed == freeVectors {
		log.Fatal("out of vector registers")
	}
	r.vectorsUsed++
	return vector(r.vectorsUsed - 1)
}

// constant returns a register that holds the number.
func (r *routine) constant(number int) general {
	register := r.general()
	emit("MOVD $%d, %v", number, register)
	return register
}

// word returns a parameter that is a pointer or an int.
func (r *routine) word(name string) general {
	register := r.general()
	emit("MOVD %s+%d(FP), %v", name, r.offsets[name], register)
	return register
}

// mask returns a parameter that is a uint32, in the low bits of a vector whose other bits are 0.
func (r *routine) mask(name string) vector {
	register := r.vector()
	emit("FMOVS %s+%d(FP), %s", name, r.offsets[name], register.scalar())
	return register
}

// start returns the address of a slice parameter.
func (r *routine) start(slice string) general {
	address := r.general()
	emit("MOVD %s_base+%d(FP), %v", slice, r.offsets[slice], address)
	return address
}

// span returns the address of a slice parameter, and the one just past it.
func (r *routine) span(slice string, p precision) (start, end general) {
	start = r.start(slice)
	end = r.general()
	shift := map[int]int{4: 2, 8: 3}[p.bytes]
	emit("MOVD %s_len+%d(FP), %v", slice, r.offsets[slice]+wordBytes, end)
	emit("ADD %v<<%d, %v, %v", end, shift, start, end)
	return start, end
}

// leaveWith returns an int.
func (r *routine) leaveWith(result general) {
	emit("MOVD %v, ret+%d(FP)", result, r.offsets["ret"])
	emit("RET")
}
