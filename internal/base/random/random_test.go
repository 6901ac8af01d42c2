package random

import "testing"

// These are the first outputs of SplitMix64 from the state 0.
func TestMixIsSplitMix64(t *testing.T) {
	var state uint64
	for i, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := Mix(state); got != want {
			t.Errorf("output %d is %#x, want %#x", i+1, got, want)
		}
		state += 0x9e3779b97f4a7c15
	}
}

// If seed and index were simply added, the next seed would repeat the draws of this one.
func TestEverySeedAndIndexHasItsOwnDraw(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(30) {
		for index := range 30 {
			first := Draw(seed, index).Uint64()
			if again := Draw(seed, index).Uint64(); seen[first] || again != first {
				t.Fatalf("seed %d, index %d: the draw is another's, or does not repeat", seed, index)
			}
			seen[first] = true
		}
	}
}
