package kernel

import "golang.org/x/sys/cpu"

var avx512 = implementation{
	name:           "avx512",
	multiply:       multiplyAVX512,
	tally:          tallyAVX512,
	multiplySingle: multiplySingleAVX512,
	sift:           siftAVX512,
	find:           findAVX512,
	refine:         refineAVX2, // Wider registers would add in another order.
	reach:          reachAVX512,
	extremes:       extremesAVX512,
}

var avx2 = implementation{
	name:           "avx2",
	multiply:       multiplyAVX2,
	tally:          tallyAVX2,
	multiplySingle: multiplySingleAVX2,
	sift:           siftAVX2,
	find:           findAVX2,
	refine:         refineAVX2,
	reach:          reachAVX2,
	extremes:       extremesAVX2,
}

// available lists what the processor can run, the fastest first.
func available() []implementation {
	var all []implementation
	hasAVX2 := cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT
	if hasAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ {
		all = append(all, avx512)
	}
	if hasAVX2 {
		all = append(all, avx2)
	}
	return append(all, portable)
}
