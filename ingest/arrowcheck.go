package ingest

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// Arrow's reader allocates what a file claims, and running out of memory cannot be
// recovered from. These checks run first, under source.guard, which also reports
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
	fieldChildren  = 5
	fieldMetadata  = 6

	dictionaryRecord = 1
	recordBuffers    = 2
	recordViewCounts = 4
)

// The kinds of message, other than a record.
const (
	schemaMessage     = 1
	dictionaryMessage = 2
)

var errArrowSize = errors.New("it claims an impossible size")

// A boundedAllocator refuses buffers that a file of its size cannot fill.
type boundedAllocator struct{ fileSize int64 }

func (b boundedAllocator) Allocate(size int) []byte {
	const padding, bestCompression = 64, 1 << 15
	mostIfPlain := b.fileSize + padding
	mostIfCompressed := min(limit.Page, b.fileSize*bestCompression)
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
	footer := rootTable(data)
	for _, slot := range []int{footerDictionaries, footerRecords} {
		const blockSize = 24
		start, blocks := footer.vector(slot)
		for i := range blocks {
			if err := checkArrowBlock(content, data[start+i*blockSize:][:blockSize]); err != nil {
				return err
			}
		}
	}
	return checkArrowSchema(footer.child(footerSchema))
}

// checkArrowBlock checks a footer's entry for a message: its offset, and the lengths of its metadata and its body.
func checkArrowBlock(content *io.SectionReader, block []byte) error {
	offset := binary.LittleEndian.Uint64(block)
	metadataLength := uint64(binary.LittleEndian.Uint32(block[8:]))
	bodyLength := binary.LittleEndian.Uint64(block[16:])
	size := uint64(content.Size())
	couldOverflow := offset > size || bodyLength > size
	if couldOverflow || offset+metadataLength+bodyLength > size {
		return errArrowSize
	}
	_, _, err := checkArrowMessage(content, int64(offset))
	return err
}

// checkArrowStream checks every message. It also demands the closing
// mark, without which a stream cut between two records would look whole.
func checkArrowStream(content *io.SectionReader) error {
	var offset int64
	for closed := false; !closed; {
		var err error
		offset, closed, err = checkArrowMessage(content, offset)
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
func checkArrowMessage(content *io.SectionReader, offset int64) (end int64, closes bool, err error) {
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
		err = checkArrowSchema(header)
	case dictionaryMessage:
		err = checkArrowRecord(header.child(dictionaryRecord))
	default:
		err = checkArrowRecord(header)
	}
	return bodyStart + bodyLength, false, err
}

// checkArrowSchema checks that a schema has no more fields and keys than it has bytes.
func checkArrowSchema(schema flatTable) error {
	budget := len(schema.table.Bytes)
	return checkArrowFields(schema, schemaFields, schemaMetadata, 0, &budget)
}

// checkArrowFields checks a schema or a field, given the slots of its fields and
// its metadata. Each entry spends from the budget, which bounds cycles too.
func checkArrowFields(parent flatTable, fieldsSlot, metadataSlot, depth int, budget *int) error {
	const deepest = 32
	_, keys := parent.vector(metadataSlot)
	start, fields := parent.vector(fieldsSlot)
	*budget -= keys + fields
	if *budget < 0 || depth > deepest {
		return errArrowSize
	}
	for i := range fields {
		field := parent.element(start, i)
		if isNarrowDecimal(field) {
			return errNarrowDecimal
		}
		if err := checkArrowFields(field, fieldChildren, fieldMetadata, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

var errNarrowDecimal = errors.New("a column has Arrow's type decimal32 or decimal64")

// isNarrowDecimal recognises the decimals of 32 and 64 bits, which are newer than the decoder.
func isNarrowDecimal(field flatTable) bool {
	const fieldTypeKind, fieldType, decimalKind, decimalBits, usualBits = 2, 3, 7, 2, 128
	if field.byteAt(fieldTypeKind) != decimalKind {
		return false
	}
	decimal := field.child(fieldType)
	bits := decimal.table.GetInt32Slot(slotEntry(decimalBits), usualBits)
	return bits == 32 || bits == 64
}

// checkArrowRecord checks that no column of string views claims more buffers than the record has.
func checkArrowRecord(record flatTable) error {
	data := record.table.Bytes
	_, buffers := record.vector(recordBuffers)
	start, columns := record.vector(recordViewCounts)
	for i := range columns {
		claimed := binary.LittleEndian.Uint64(data[start+8*i:])
		if claimed > uint64(min(buffers, len(data))) {
			return errArrowSize
		}
	}
	return nil
}
