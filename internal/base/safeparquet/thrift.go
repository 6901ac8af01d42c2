package safeparquet

import "encoding/binary"

// structLength returns the length of the struct at the start of data, in
// Thrift's compact protocol. It fails unless every list and string fits in data.
func structLength(data []byte) (int, bool) {
	w := walker{rest: data}
	w.skip(kindStruct, 0)
	return len(data) - len(w.rest), !w.failed
}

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

type walker struct {
	rest   []byte
	failed bool
}

// take consumes n bytes, and returns the first.
func (w *walker) take(n uint64) (first byte) {
	if n > uint64(len(w.rest)) {
		w.failed = true
	} else if n > 0 {
		first, w.rest = w.rest[0], w.rest[n:]
	}
	return first
}

func (w *walker) varint() uint64 {
	v, n := binary.Uvarint(w.rest)
	if n <= 0 {
		w.failed = true
		return 0
	}
	w.rest = w.rest[n:]
	return v
}

func (w *walker) skip(kind byte, depth int) {
	if w.failed = w.failed || depth > 32; w.failed {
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
		head := w.take(1)
		n := uint64(head >> 4)
		if n == 15 {
			n = w.varint()
		}
		for ; n > 0 && !w.failed; n-- {
			w.skip(head&15, depth+1)
		}
	case kindStruct:
		for head := w.take(1); head != 0 && !w.failed; head = w.take(1) {
			if head>>4 == 0 {
				w.varint() // The field's number.
			}
			if field := head & 15; field != kindTrue && field != kindFalse {
				w.skip(field, depth+1)
			}
		}
	default:
		w.failed = true
	}
}
