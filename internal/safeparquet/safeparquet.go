// Package safeparquet opens Parquet files that may be damaged. The decoder
// allocates what a file claims, and running out of memory cannot be recovered
// from, so the claims are checked first. Columns of numbers have a decoder of
// their own, [Numbers].
package safeparquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
)

// A file starts with the magic word. It ends with its footer, the footer's length in four bytes, and the word again.
const (
	magic      = "PAR1"
	tailLength = 8
)

// Open checks a file's footer and opens it. Call CheckChunk before reading a column chunk.
func Open(content *io.SectionReader) (*parquet.File, error) {
	footer, err := readFooter(content)
	if err != nil {
		return nil, err
	}
	if _, ok := structLength(footer); !ok {
		return nil, errors.New("the footer cannot be decoded")
	}
	file, err := parquet.OpenFile(content, content.Size(),
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(1024))
	if err != nil {
		return nil, err
	}
	if err := checkRowCounts(file); err != nil {
		return nil, err
	}
	return file, nil
}

// Lookup returns the value of a key in a file's metadata, or "" if it has none or is no sound Parquet file.
// With a value it returns the name of the program that wrote the file.
// Only a footer that mentions the key is decoded, since that of a wide file is large.
func Lookup(content *io.SectionReader, key string) (value, writer string) {
	footer, err := readFooter(content)
	if err != nil || !bytes.Contains(footer, []byte(key)) {
		return "", ""
	}
	defer func() { _ = recover() }() // The decoder panics on some damage.
	file, err := Open(content)
	if err == nil {
		value, _ = file.Lookup(key)
		writer = file.Metadata().CreatedBy
	}
	return value, writer
}

// readFooter checks that the footer fits in the file before it makes room for it.
func readFooter(content *io.SectionReader) ([]byte, error) {
	var tail [tailLength]byte
	footerEnd := content.Size() - tailLength
	_, err := content.ReadAt(tail[:], footerEnd)
	if err != nil || string(tail[4:]) != magic {
		return nil, errors.New("the footer is missing")
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length > footerEnd-int64(len(magic)) {
		return nil, errors.New("the footer is larger than the file")
	}
	footer := make([]byte, length)
	_, err = content.ReadAt(footer, footerEnd-length)
	return footer, err
}

// checkRowCounts checks that the row groups add up to the file.
func checkRowCounts(file *parquet.File) error {
	var rows int64
	for _, group := range file.Metadata().RowGroups {
		if group.NumRows < 0 || group.NumRows > file.NumRows() {
			return errors.New("a row group has more rows than the file")
		}
		rows += group.NumRows
	}
	if rows != file.NumRows() {
		return fmt.Errorf("it claims %d rows, but its row groups have %d", file.NumRows(), rows)
	}
	return nil
}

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
