package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// ballast counts as live memory, but is never touched and so takes none.
var ballast []byte

// tuneMemory lets the heap grow by 15% of what is live, plus about 8 MB. That is
// fewer collections than Go's default for a small study, and a lower peak for a large one.
func tuneMemory() {
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(-1)
	ballast = make([]byte, 56<<20)
	runtime.KeepAlive(ballast)
	preferHugePages()
	debug.SetGCPercent(15)
}
