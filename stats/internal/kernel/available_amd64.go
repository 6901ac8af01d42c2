package kernel

import "golang.org/x/sys/cpu"

// available lists what the processor can run, the fastest first.
func available() (all []implementation) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ {
		all = append(all, implementation{"avx512", multiplyAVX512, tallyAVX512, multiplySingleAVX512, siftAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT {
		all = append(all, implementation{"avx2", multiplyAVX2, tallyAVX2, multiplySingleAVX2, siftAVX2})
	}
	return append(all, portable)
}
