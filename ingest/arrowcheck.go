package ingest

import (
	"encoding/binary"
	"errors"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// Arrow's reader allocates what a file claims, and running out of memory cannot
// be recovered from. These checks run first, under source.guard. Slot numbers
// are those of Arrow's File.fbs, Message.fbs and Schema.fbs.

var errArrowSize = errors.New("it claims an impossible size")

// A boundedAllocator refuses buffers that a file of its size cannot fill.
type boundedAllocator struct{ fileSize int64 }

func (b boundedAllocator) Allocate(size int) []byte {
	const bestCompression = 1 << 15
	if size < 0 || int64(size) > max(b.fileSize+64, min(limit.Page, b.fileSize*bestCompression)) {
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

func section(content *io.SectionReader, at, length int64) ([]byte, error) {
	if at < 0 || length < 0 || length > content.Size()-at {
		return nil, io.ErrUnexpectedEOF
	}
	data := make([]byte, length)
	_, err := io.ReadFull(io.NewSectionReader(content, at, length), data)
	return data, err
}

func checkArrowFile(content *io.SectionReader) error {
	tail, err := section(content, content.Size()-10, 10)
	if err != nil || string(tail[4:]) != "ARROW1" {
		return errors.New("the footer is missing")
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	data, err := section(content, content.Size()-10-length, length)
	if err != nil {
		return err
	}
	footer := rootTable(data)
	for _, slot := range []int{2, 3} { // The blocks of the dictionaries and of the record batches.
		const blockSize = 24
		start, n := footer.vector(slot)
		for i := range n {
			block := data[start+i*blockSize:][:blockSize]
			at, meta, body := binary.LittleEndian.Uint64(block), uint64(binary.LittleEndian.Uint32(block[8:])), binary.LittleEndian.Uint64(block[16:])
			if size := uint64(content.Size()); at > size || body > size || at+meta+body > size {
				return errArrowSize
			}
			if _, _, err := checkArrowMessage(content, int64(at)); err != nil {
				return err
			}
		}
	}
	budget := len(data)
	return footer.child(1).checkSchema(1, 2, 0, &budget)
}

// checkArrowStream also demands the closing mark, without which a stream cut between two batches would look whole.
func checkArrowStream(content *io.SectionReader) error {
	for at, last := int64(0), false; !last; {
		var err error
		if at, last, err = checkArrowMessage(content, at); err != nil {
			return err
		}
		if last && at != content.Size() {
			return errors.New("there is data after the end of the stream")
		}
	}
	return nil
}

// checkArrowMessage returns the end of the message at the given place, and whether it closes a stream.
func checkArrowMessage(content *io.SectionReader, at int64) (end int64, last bool, err error) {
	length := int64(1<<32 - 1)
	for range 2 { // A continuation mark may come first.
		if length == 1<<32-1 {
			word, err := section(content, at, 4)
			if err != nil {
				return 0, false, err
			}
			at, length = at+4, int64(binary.LittleEndian.Uint32(word))
		}
	}
	data, err := section(content, at, length)
	if err != nil || length == 0 {
		return at, true, err
	}
	message := rootTable(data)
	body := message.GetInt64Slot(slotOffset(3), 0)
	if body < 0 || body > content.Size()-at-length {
		return 0, false, io.ErrUnexpectedEOF
	}
	const schema, dictionary = 1, 2
	switch header, budget := message.child(2), len(data); message.GetByteSlot(slotOffset(1), 0) {
	case schema:
		err = header.checkSchema(1, 2, 0, &budget)
	case dictionary:
		err = header.child(1).checkBatch()
	default:
		err = header.checkBatch()
	}
	return at + length + body, false, err
}

type flatTable struct{ flatbuffers.Table }

func rootTable(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}
}

func slotOffset(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

func (t flatTable) at(offset flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(offset)}}
}

func (t flatTable) child(slot int) flatTable {
	return t.at(t.Pos + flatbuffers.UOffsetT(t.Offset(slotOffset(slot))))
}

func (t flatTable) vector(slot int) (start, length int) {
	offset := flatbuffers.UOffsetT(t.Offset(slotOffset(slot)))
	if offset == 0 {
		return 0, 0
	}
	return int(t.Vector(offset)), t.VectorLen(offset)
}

// checkSchema checks a schema or a field, given the slots of its fields and its
// metadata. Each entry spends from the budget, which bounds cycles too.
func (t flatTable) checkSchema(fields, metadata, depth int, budget *int) error {
	_, pairs := t.vector(metadata)
	start, n := t.vector(fields)
	if *budget -= pairs + n; *budget < 0 || depth > 32 {
		return errArrowSize
	}
	for i := range n {
		if err := t.at(flatbuffers.UOffsetT(start+4*i)).checkSchema(5, 6, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

// checkBatch checks the counts of the buffers behind view strings.
func (t flatTable) checkBatch() error {
	_, buffers := t.vector(2)
	start, n := t.vector(4)
	for i := range n {
		if binary.LittleEndian.Uint64(t.Bytes[start+8*i:]) > uint64(min(buffers, len(t.Bytes))) {
			return errArrowSize
		}
	}
	return nil
}
