package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for huge pages in the next stretch of the heap. Linux
// otherwise maps fresh memory 4 kB at a time, which in a virtual machine takes
// a third of a run. The stretch is never touched, and is soon free again.
func preferHugePages() {
	_ = unix.Madvise(make([]byte, 256<<20), unix.MADV_HUGEPAGE) // Without huge pages, all still works.
	go runtime.GC()                                             // Opening the files leaves a core free for it.
}
