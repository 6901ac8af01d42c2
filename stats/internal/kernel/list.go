package kernel

import "math/bits"

// List names the gene and the lane of everything that hits of Find or Reach hold, by gene and then by lane.
// room has Lanes entries for each hit, and the result is a prefix of it. Its values are left for the caller to set.
func List(room []Product, hits []uint64) []Product {
	found := 0
	for _, hit := range hits {
		for mask := uint32(hit); mask != 0; mask &= mask - 1 {
			room[found].Gene, room[found].Lane = int32(hit>>32), int32(bits.TrailingZeros32(mask))
			found++
		}
	}
	return room[:found]
}
