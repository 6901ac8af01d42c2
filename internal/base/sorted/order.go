package sorted

import (
	"math"
	"math/bits"
	"slices"
)

// order returns the indices of the values that are not NaN, by their keys with the bits of flip reversed.
func order(x []float64, flip uint64) []int {
	indices := make([]int, 0, len(x))
	for i, value := range x {
		if !math.IsNaN(value) {
			indices = append(indices, i)
		}
	}
	s := sorter{x: x, flip: flip, indexBits: bits.Len(uint(len(x)))}
	s.sort(indices)
	return indices
}

// A sorter sorts indices by their values. It puts the leading bits of a value above its index, in one integer, and
// sorts those integers. The few values that agree in all the leading bits are then sorted among themselves likewise.
type sorter struct {
	x         []float64
	flip      uint64
	indexBits int
}

// key maps a value to an integer, and keeps the values' order. Both zeros share a key.
func (s *sorter) key(index int) uint64 {
	const signBit = 1 << 63
	raw := math.Float64bits(s.x[index] + 0) // −0 + 0 is 0.
	ifNegative := uint64(int64(raw) >> 63)  // All ones, or else none.
	return raw ^ (ifNegative | signBit) ^ s.flip
}

// sort sorts ascending indices.
func (s *sorter) sort(indices []int) {
	lowest, highest := uint64(math.MaxUint64), uint64(0)
	for _, index := range indices {
		key := s.key(index)
		lowest, highest = min(lowest, key), max(highest, key)
	}
	if lowest >= highest {
		return
	}
	// 17 bits more than it takes to count the values tell nearly all of them apart.
	leadingBits := min(bits.Len(uint(len(indices)))+17, bits.UintSize-1-s.indexBits)
	droppedBits := max(0, bits.Len64(highest-lowest)-leadingBits)
	for i, index := range indices {
		indices[i] = int((s.key(index)-lowest)>>droppedBits)<<s.indexBits | index
	}
	s.sortPacked(indices, leadingBits)

	indexMask := 1<<s.indexBits - 1
	for first := 0; first < len(indices); {
		leading, end := indices[first]&^indexMask, first
		for ; end < len(indices) && indices[end]&^indexMask == leading; end++ {
			indices[end] &= indexMask
		}
		if end-first > 1 && droppedBits > 0 {
			s.sort(indices[first:end])
		}
		first = end
	}
}

// sortPacked sorts integers by so many bits above their index: a digit at a time, from the last (a radix sort).
func (s *sorter) sortPacked(packed []int, leadingBits int) {
	const (
		digitBits     = 11
		digitMask     = 1<<digitBits - 1
		radixPaysFrom = 200
	)
	if len(packed) < radixPaysFrom {
		slices.Sort(packed)
		return
	}
	from, to := packed, make([]int, len(packed))
	for done := 0; done < leadingBits; done += digitBits {
		shift := uint(s.indexBits+done) % bits.UintSize // The remainder only spares each shift a check.
		var starts [digitMask + 1]int
		for _, number := range from {
			starts[number>>shift&digitMask]++
		}
		total := 0
		for digit, count := range &starts {
			starts[digit] = total
			total += count
		}
		for _, number := range from {
			digit := number >> shift & digitMask
			to[starts[digit]] = number
			starts[digit]++
		}
		from, to = to, from
	}
	copy(packed, from)
}
