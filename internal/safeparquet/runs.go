package safeparquet

import (
	"encoding/binary"
	"errors"
)

var errShortPage = errors.New("a page ends early")

// runs decodes Parquet's small integers: the marks of nulls, and indices into a dictionary. They come in runs, each
// after a varint 2n or 2n+1. The first kind repeats one value n times. The second packs 8n values, lowest bit first.
type runs struct {
	rest  []byte // What follows the current run.
	width int    // Of a value, in bits: at most 32.

	// The current run:
	left     int
	repeated uint32
	packed   []byte // It is nil in a run of repeats.
	nextBit  int
}

// startRun moves to a run that has values left, unless the current one has.
func (r *runs) startRun() error {
	const longestRun = 1 << 30
	for r.left == 0 {
		head, length := binary.Uvarint(r.rest)
		if length <= 0 {
			return errShortPage
		}
		r.rest = r.rest[length:]
		count, isPacked := int(min(head>>1, longestRun)), head&1 == 1
		switch {
		case isPacked && r.width == 0:
			r.left, r.repeated, r.packed = 8*count, 0, nil
		case isPacked:
			size := min(count*r.width, len(r.rest)) // Some writers leave out the padding of the last run.
			r.left, r.packed, r.nextBit = 8*size/r.width, r.rest, 0
			r.rest = r.rest[size:]
		default:
			size := (r.width + 7) / 8
			if size > len(r.rest) {
				return errShortPage
			}
			r.left, r.repeated, r.packed = count, uint32(firstWord(r.rest[:size])), nil
			r.rest = r.rest[size:]
		}
	}
	return nil
}

// firstWord returns up to eight bytes as a number, the lowest first.
func firstWord(data []byte) uint64 {
	if len(data) >= 8 {
		return binary.LittleEndian.Uint64(data)
	}
	var padded [8]byte
	copy(padded[:], data)
	return binary.LittleEndian.Uint64(padded[:])
}

// read fills values with the next ones.
func (r *runs) read(values []uint32) error {
	for len(values) > 0 {
		if err := r.startRun(); err != nil {
			return err
		}
		count := min(len(values), r.left)
		if r.packed != nil {
			r.unpack(values[:count])
		} else {
			for i := range values[:count] {
				values[i] = r.repeated
			}
		}
		r.left -= count
		values = values[count:]
	}
	return nil
}

func (r *runs) unpack(values []uint32) {
	packed, bit, width := r.packed, uint(r.nextBit), uint(r.width)
	mask := uint64(1)<<width - 1
	for i := range values {
		values[i] = uint32(firstWord(packed[bit/8:]) >> (bit % 8) & mask)
		bit += width
	}
	r.nextBit = int(bit)
}

// skipRepeats passes over count values if the current run shows that they all equal the given one.
func (r *runs) skipRepeats(value uint32, count int) bool {
	if r.startRun() != nil || r.packed != nil || r.repeated != value || r.left < count {
		return false
	}
	r.left -= count
	return true
}
