package columnar

import (
	"encoding/binary"
	"errors"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// Arrow's reader allocates what a file claims, and running out of memory cannot be
// recovered from. These checks run first, under Source.Guard, which also reports
// their panic if an offset in the metadata points outside it.

// The slots of Arrow's metadata, as File.fbs, Message.fbs and Schema.fbs number them.
const (
	footerSchema       = 1
	footerDictionaries = 2
	footerRecords      = 3

	messageKind       = 1
	messageHeader     = 2
	messageBodyLength = 3

	schemaFields   = 1
	schemaMetadata = 2
	fieldTypeKind  = 2
	fieldType      = 3
	fieldEncoding  = 4
	fieldChildren  = 5
	fieldMetadata  = 6

	dictionaryID      = 0 // In a dictionary, and in the encoding of a field that has one.
	dictionaryRecord  = 1
	recordRows        = 0
	recordBuffers     = 2
	recordCompression = 3
	recordViewCounts  = 4
)

// The kinds of message, other than a record.
const (
	schemaMessage     = 1
	dictionaryMessage = 2
)

// viewCounts has the number of columns of string views in each dictionary, by its id, and under inRecords the others.
// A record must count the buffers of each, or the decoder takes other bytes for that count.
type viewCounts map[int64]int

const inRecords = -1

// bestArrowCompression is the most that zstd can shrink a buffer by.
const bestArrowCompression = 1 << 15

var errArrowSize = errors.New("it claims an impossible size")

// A boundedAllocator refuses buffers that a file of its size cannot fill.
type boundedAllocator struct{ fileSize int64 }

func (b boundedAllocator) Allocate(size int) []byte {
	const padding = 64
	mostIfPlain := b.fileSize + padding
	mostIfCompressed := min(limit.Page, b.fileSize*bestArrowCompression)
	if size < 0 || int64(size) > max(mostIfPlain, mostIfCompressed) {
		panic(errArrowSize) // The interface has no other way to fail.
	}
	return make([]byte, size)
}

func (b boundedAllocator) Reallocate(size int, old []byte) []byte {
	grown := b.Allocate(size)
	copy(grown, old)
	return grown
}

func (boundedAllocator) Free([]byte) {}

// readSection reads a stretch of the content, and allocates nothing unless it is there.
func readSection(content *io.SectionReader, offset, length int64) ([]byte, error) {
	if offset < 0 || length < 0 || length > content.Size()-offset {
		return nil, io.ErrUnexpectedEOF
	}
	data := make([]byte, length)
	_, err := io.ReadFull(io.NewSectionReader(content, offset, length), data)
	return data, err
}

// checkArrowFile checks the footer, and every message that it lists.
// A file ends with the footer, the footer's length in four bytes, and the mark.
func checkArrowFile(content *io.SectionReader) error {
	const tailLength = 10
	footerEnd := content.Size() - tailLength
	tail, err := readSection(content, footerEnd, tailLength)
	if err != nil || string(tail[4:]) != arrowFileMark {
		return errors.New("the footer is missing")
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	data, err := readSection(content, footerEnd-length, length)
	if err != nil {
		return err
	}
	footer, views := rootTable(data), viewCounts{}
	if err := checkArrowSchema(footer.child(footerSchema), views); err != nil {
		return err
	}
	for _, slot := range []int{footerDictionaries, footerRecords} {
		const blockSize = 24
		start, blocks := footer.vector(slot)
		for i := range blocks {
			if err := checkArrowBlock(content, data[start+i*blockSize:][:blockSize], views); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkArrowBlock checks a footer's entry for a message: its offset, and the lengths of its metadata and its body.
func checkArrowBlock(content *io.SectionReader, block []byte, views viewCounts) error {
	offset := binary.LittleEndian.Uint64(block)
	metadataLength := uint64(binary.LittleEndian.Uint32(block[8:]))
	bodyLength := binary.LittleEndian.Uint64(block[16:])
	size := uint64(content.Size())
	couldOverflow := offset > size || bodyLength > size
	if couldOverflow || offset+metadataLength+bodyLength > size {
		return errArrowSize
	}
	_, _, err := checkArrowMessage(content, int64(offset), views)
	return err
}

// checkArrowStream checks every message. It also demands the closing
// mark, without which a stream cut between two records would look whole.
func checkArrowStream(content *io.SectionReader) error {
	var offset int64
	views := viewCounts{}
	for closed := false; !closed; {
		var err error
		offset, closed, err = checkArrowMessage(content, offset, views)
		if err != nil {
			return err
		}
	}
	if offset != content.Size() {
		return errors.New("there is data after the end of the stream")
	}
	return nil
}

// checkArrowMessage returns the end of the message at the given offset, and whether it closes a stream.
// A message is the length of its metadata, the metadata, and a body. A length of 0 closes a stream.
func checkArrowMessage(content *io.SectionReader, offset int64, views viewCounts) (end int64, closes bool, err error) {
	const wordSize = 4
	word, err := readSection(content, offset, wordSize)
	if err == nil && string(word) == arrowStreamMark { // Older writers omit it.
		offset += wordSize
		word, err = readSection(content, offset, wordSize)
	}
	if err != nil {
		return 0, false, err
	}
	offset += wordSize
	length := int64(binary.LittleEndian.Uint32(word))
	data, err := readSection(content, offset, length)
	if err != nil || length == 0 {
		return offset, true, err
	}
	message := rootTable(data)
	bodyStart := offset + length
	bodyLength := message.int64At(messageBodyLength)
	if bodyLength < 0 || bodyLength > content.Size()-bodyStart {
		return 0, false, io.ErrUnexpectedEOF
	}
	header := message.child(messageHeader)
	switch message.byteAt(messageKind) {
	case schemaMessage:
		err = checkArrowSchema(header, views)
	case dictionaryMessage:
		err = checkArrowRecord(header.child(dictionaryRecord), bodyLength, views[header.int64At(dictionaryID)])
	default:
		err = checkArrowRecord(header, bodyLength, views[inRecords])
	}
	return bodyStart + bodyLength, false, err
}

// checkArrowSchema checks that a schema has no more fields and keys than it has bytes, and counts its views.
func checkArrowSchema(schema flatTable, views viewCounts) error {
	budget := len(schema.table.Bytes)
	inFields, err := views.checkFields(schema, schemaFields, schemaMetadata, 0, &budget)
	views[inRecords] += inFields
	return err
}

// checkFields checks a schema or a field, given the slots of its fields and its metadata. Each entry spends from the
// budget, which bounds cycles too. It returns the number of views among all fields below, and records those of dictionaries.
func (v viewCounts) checkFields(parent flatTable, fieldsSlot, metadataSlot, depth int, budget *int) (views int, err error) {
	const deepest = 32
	const binaryViewKind, stringViewKind = 23, 24
	_, keys := parent.vector(metadataSlot)
	start, fields := parent.vector(fieldsSlot)
	*budget -= keys + fields
	if *budget < 0 || depth > deepest {
		return 0, errArrowSize
	}
	for i := range fields {
		field := parent.element(start, i)
		if isNarrowDecimal(field) {
			return 0, errNarrowDecimal
		}
		own, err := v.checkFields(field, fieldChildren, fieldMetadata, depth+1, budget)
		if err != nil {
			return 0, err
		}
		kind := field.byteAt(fieldTypeKind)
		if kind == binaryViewKind || kind == stringViewKind {
			own++
		}
		if field.slotOffset(fieldEncoding) == 0 {
			views += own
			continue
		}
		id := field.child(fieldEncoding).int64At(dictionaryID)
		v[id] = max(v[id], own)
	}
	return views, nil
}

var errNarrowDecimal = errors.New("a column has Arrow's type decimal32 or decimal64")

// isNarrowDecimal recognises the decimals of 32 and 64 bits, which are newer than the decoder.
func isNarrowDecimal(field flatTable) bool {
	const decimalKind, decimalBits, usualBits = 7, 2, 128
	if field.byteAt(fieldTypeKind) != decimalKind {
		return false
	}
	decimal := field.child(fieldType)
	bits := decimal.table.GetInt32Slot(slotEntry(decimalBits), usualBits)
	return bits == 32 || bits == 64
}

// checkArrowRecord checks that a record's body has room for its rows. Each of
// its so many columns of views must count its buffers, and claim no more than the record has.
func checkArrowRecord(record flatTable, bodyLength int64, views int) error {
	const emptyRows = 1 << 16 // Columns of nothing but nulls take no room.
	room := 8 * bodyLength    // A row takes at least a bit.
	if record.slotOffset(recordCompression) != 0 {
		room *= bestArrowCompression
	}
	if record.int64At(recordRows) > emptyRows+room {
		return errArrowSize
	}
	data := record.table.Bytes
	_, buffers := record.vector(recordBuffers)
	start, columns := record.vector(recordViewCounts)
	if columns < views {
		return errArrowSize
	}
	for i := range columns {
		claimed := binary.LittleEndian.Uint64(data[start+8*i:])
		if claimed > uint64(min(buffers, len(data))) {
			return errArrowSize
		}
	}
	return nil
}

// A flatTable is a record in FlatBuffers, the encoding of Arrow's metadata. Its values
// lie in numbered slots. The methods panic if an offset points outside the data.
type flatTable struct{ table flatbuffers.Table }

// rootTable returns the outermost table of some data.
func rootTable(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
}

// slotEntry returns where a table's index lists a slot: after 4 bytes of sizes, in 2 bytes each.
func slotEntry(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

// slotOffset returns where in the table a slot's value lies, or 0 if it has none.
func (t flatTable) slotOffset(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.table.Offset(slotEntry(slot)))
}

func (t flatTable) byteAt(slot int) byte { return t.table.GetByteSlot(slotEntry(slot), 0) }

func (t flatTable) int64At(slot int) int64 { return t.table.GetInt64Slot(slotEntry(slot), 0) }

// child returns the table in a slot.
func (t flatTable) child(slot int) flatTable { return t.follow(t.table.Pos + t.slotOffset(slot)) }

// vector returns where in the data the list in a slot starts, and its number of elements.
func (t flatTable) vector(slot int) (start, length int) {
	offset := t.slotOffset(slot)
	if offset == 0 {
		return 0, 0
	}
	return int(t.table.Vector(offset)), t.table.VectorLen(offset)
}

// element returns the i-th table of the list that begins at start.
func (t flatTable) element(start, i int) flatTable {
	return t.follow(flatbuffers.UOffsetT(start + flatbuffers.SizeUOffsetT*i))
}

// follow returns the table that the reference at an offset points to.
func (t flatTable) follow(offset flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.table.Bytes, Pos: t.table.Indirect(offset)}}
}
