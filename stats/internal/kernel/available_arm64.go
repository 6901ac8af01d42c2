package kernel

var neon = implementation{
	name:           "neon",
	multiply:       multiplyNEON,
	tally:          tallyNEON,
	multiplySingle: multiplySingleNEON,
	sift:           siftNEON,
	find:           findNEON,
	refine:         refineNEON,
	reach:          reachNEON,
	extremes:       extremesNEON,
}

// available lists what the processor can run, the fastest first. Go runs on no arm64 processor without NEON.
func available() []implementation { return []implementation{neon, portable} }
