// Package random gives each draw its own generator, so that a draw depends on
// the seed and its index alone, and not on the thread or shard that makes it.
package random

import "math/rand/v2"

// Draw returns the generator of the index-th draw under seed.
func Draw(seed uint64, index int) *rand.Rand {
	return rand.New(rand.NewPCG(Mix(seed), Mix(Mix(seed)+uint64(index))))
}

// Mix scrambles x one to one, by the finaliser of SplitMix64.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
