package kernel

import "testing"

// BenchmarkPeak measures one core's multiply-adds with no memory traffic, to compare BenchmarkMultiply with.
func BenchmarkPeak(b *testing.B) {
	const rounds, perRound = 10000, 12
	for _, set := range available() {
		peak, width := peakAVX2, 4.0
		switch set.name {
		case "go":
			continue
		case "avx512":
			peak, width = peakAVX512, 8
		}
		b.Run(set.name, func(b *testing.B) {
			for b.Loop() {
				peak(rounds)
			}
			b.ReportMetric(2*rounds*perRound*width*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}
