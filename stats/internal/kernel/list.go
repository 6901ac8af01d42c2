package kernel

import "math/bits"

// List names the gene and the lane of everything that hits of Find or Reach hold, by gene and then by lane.
// room has Lanes entries for each hit, and the result is a prefix of it. Its values are left for the caller to set.
func List(room []Product, hits []uint64) []Product {
	// A hit seldom has more lanes than this. Writing as many for each leaves the processor no branch to mispredict.
	const usual = 4
	found := 0
	for _, hit := range hits {
		gene, mask := int32(hit>>32), uint32(hit)
		end := found + bits.OnesCount32(mask)
		for ; found < end; found += usual {
			some := (*[usual]Product)(room[found:])
			for i := range some {
				some[i].Gene, some[i].Lane = gene, int32(bits.TrailingZeros32(mask))
				mask &= mask - 1
			}
		}
		found = end
	}
	return room[:found]
}
