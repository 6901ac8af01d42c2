package safeparquet

import (
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// A storedPage is a page's header, and its place in the file.
type storedPage struct {
	claims   pageClaims
	offset   int64  // Of what follows the header.
	checksum uint32 // Or 0 for none.
}

// oldDictionary is the first name of the dictionary encoding.
const oldDictionary = format.PlainDictionary //nolint:staticcheck // It is deprecated, but many writers still use it.

func (p storedPage) usesDictionary() bool {
	encoding := p.claims.encoding
	return !p.claims.dictionary && (encoding == format.RLEDictionary || encoding == oldDictionary)
}

// buffers holds the memory of pages that are read, for the next ones.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// resize gives a buffer a length, and forgets its content.
func resize(buffer *[]byte, length int64) []byte {
	if int64(cap(*buffer)) < length {
		*buffer = slices.Grow([]byte(nil), int(length))
	}
	return (*buffer)[:length]
}

// load returns the page's content, unpacked, in the buffer.
func (p storedPage) load(content *io.SectionReader, codec format.CompressionCodec, buffer *[]byte) ([]byte, error) {
	claims := p.claims
	if codec == format.Uncompressed || !claims.compressed || claims.storedBytes == claims.levelBytes {
		return p.read(content, buffer)
	}
	if claims.levelBytes > claims.unpackedBytes {
		return nil, errImpossiblePage
	}
	scratch := buffers.Get().(*[]byte)
	defer buffers.Put(scratch)
	stored, err := p.read(content, scratch)
	if err != nil {
		return nil, err
	}
	unpacked := resize(buffer, claims.unpackedBytes)
	marks := copy(unpacked, stored[:claims.levelBytes])
	length, err := decompress(codec, stored[marks:], slices.Clip(unpacked[marks:]))
	return unpacked[:marks+length], err
}

// read returns the page as it is stored.
func (p storedPage) read(content *io.SectionReader, buffer *[]byte) ([]byte, error) {
	stored := resize(buffer, p.claims.storedBytes)
	if _, err := content.ReadAt(stored, p.offset); err != nil {
		return nil, err
	}
	if p.checksum != 0 && p.checksum != crc32.ChecksumIEEE(stored) {
		return nil, errors.New("a page does not match its checksum")
	}
	return stored, nil
}

// decompress unpacks data that must fit in the given room, and returns its length.
func decompress(codec format.CompressionCodec, packed, room []byte) (int, error) {
	switch codec {
	case format.Lz4Raw:
		return lz4.UncompressBlock(packed, room)
	case format.Snappy:
		length, err := snappy.DecodedLen(packed)
		if err != nil || length > len(room) {
			return 0, errImpossiblePage
		}
	}
	unpacked, err := parquet.LookupCompressionCodec(codec).Decode(room, packed)
	switch {
	case err != nil:
		return 0, err
	case len(unpacked) > len(room):
		return 0, errImpossiblePage
	}
	return copy(room, unpacked), nil // As a rule they are the same bytes, and then this costs nothing.
}
