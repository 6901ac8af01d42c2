//go:build linux || darwin

package kernel

import (
	"os"
	"runtime/debug"
	"slices"
	"syscall"
	"testing"
	"unsafe"
)

// fenced returns a copy of the values that ends where memory does: to touch the next byte is a fault.
func fenced[T any](t *testing.T, values []T) []T {
	t.Helper()
	page, size := os.Getpagesize(), len(values)*int(unsafe.Sizeof(values[0]))
	fence := (size + page - 1) / page * page
	const access, private = syscall.PROT_READ | syscall.PROT_WRITE, syscall.MAP_ANON | syscall.MAP_PRIVATE
	memory, err := syscall.Mmap(-1, 0, fence+page, access, private)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(memory) })
	err = syscall.Mprotect(memory[fence:], syscall.PROT_NONE)
	if err != nil {
		t.Fatal(err)
	}
	placed := unsafe.Slice((*T)(unsafe.Pointer(&memory[fence-size])), len(values))
	copy(placed, values)
	return placed
}

func TestNoRoutineReachesPastItsSlices(t *testing.T) {
	onEveryInstructionSet(t, func(t *testing.T) {
		debug.SetPanicOnFault(true)
		defer func() {
			fault := recover()
			if fault != nil {
				t.Errorf("%v\n%s", fault, debug.Stack())
			}
		}()
		doubles := func(count int) []float64 { return fenced(t, normals(1, count)) }
		singles := func(count int) []float32 { return fenced(t, rounded(normals(2, count))) }
		counts := fenced(t, make([]uint32, 2*Tile))
		for _, samples := range []int{1, 2, 7} {
			for _, mode := range allModes {
				chosen.multiply(doubles(Tile*Lanes), doubles(Tile*samples), doubles(samples*Lanes), int(mode))
				chosen.multiplySingle(singles(Tile*Lanes), singles(Tile*samples), singles(samples*Lanes), int(mode))
			}
			stride := Stride(samples)
			everyLane := fenced(t, []uint64{1<<Lanes - 1})
			chosen.refine(fenced(t, make([]Product, Lanes)), everyLane, doubles(stride), doubles(Lanes*stride), stride)
		}
		lowCutoffs := (*[Lanes]float32)(fenced(t, slices.Repeat([]float32{-99}, Lanes)))
		chosen.tally(doubles(Tile*Lanes), doubles(Tile), (*[Lanes]float64)(doubles(Lanes)), counts, 1<<Lanes-1)
		chosen.sift(singles(Tile*Lanes), singles(2*Tile), lowCutoffs, counts, 1<<Lanes-1)
		chosen.find(fenced(t, make([]uint64, Tile)), singles(Tile*Lanes), lowCutoffs)
	})
}
