package safeparquet

import "encoding/binary"

// structLength returns the length of the struct at the start of data, in
// Thrift's compact protocol. It fails unless every list and string fits in data.
func structLength(data []byte) (int, bool) {
	w := walker{rest: data}
	w.skip(kindStruct, 0)
	return len(data) - len(w.rest), !w.failed
}

// The kinds of value, as the compact protocol numbers them.
const (
	kindTrue = iota + 1
	kindFalse
	kindByte
	kindInt16
	kindInt32
	kindInt64
	kindDouble
	kindBinary
	kindList
	kindSet
	_ // Parquet has no maps.
	kindStruct
)

// A walker steps over values without decoding them, and so allocates nothing.
type walker struct {
	rest   []byte
	failed bool
}

// take consumes count bytes, and returns the first.
func (w *walker) take(count uint64) (first byte) {
	switch {
	case count > uint64(len(w.rest)):
		w.failed = true
	case count > 0:
		first = w.rest[0]
		w.rest = w.rest[count:]
	}
	return first
}

// varint consumes an integer of variable length.
func (w *walker) varint() uint64 {
	value, length := binary.Uvarint(w.rest)
	if length <= 0 {
		w.failed = true
		return 0
	}
	w.rest = w.rest[length:]
	return value
}

// skip consumes one value, which lies within depth lists and structs.
func (w *walker) skip(kind byte, depth int) {
	const deepest = 32
	if w.failed || depth > deepest {
		w.failed = true
		return
	}
	switch kind {
	case kindTrue, kindFalse, kindByte:
		w.take(1)
	case kindInt16, kindInt32, kindInt64:
		w.varint()
	case kindDouble:
		w.take(8)
	case kindBinary:
		w.take(w.varint())
	case kindList, kindSet:
		w.skipList(depth)
	case kindStruct:
		w.skipStruct(depth)
	default:
		w.failed = true
	}
}

// skipList consumes a list. Its first byte holds the length and the elements' kind, in four bits each.
func (w *walker) skipList(depth int) {
	const lengthFollows = 15
	head := w.take(1)
	length, kind := uint64(head>>4), head&15
	if length == lengthFollows {
		length = w.varint()
	}
	for ; length > 0 && !w.failed; length-- {
		w.skip(kind, depth+1)
	}
}

// skipStruct consumes fields up to a zero byte. A field's first byte holds
// the step from the last field's number, and its kind, in four bits each.
func (w *walker) skipStruct(depth int) {
	for head := w.take(1); head != 0 && !w.failed; head = w.take(1) {
		step, kind := head>>4, head&15
		if step == 0 {
			w.varint() // The field's number, in full.
		}
		if kind != kindTrue && kind != kindFalse { // For these, the kind is the value.
			w.skip(kind, depth+1)
		}
	}
}
