package safeparquet

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// CheckChunk checks that the pages of a column chunk lie within the file, and hold what the footer says.
//
// It returns the number of values in each data page, by its position, that has only nulls and
// no bytes to decompress. Java writes such pages, and the decoder reports them as corrupt.
func CheckChunk(
	content *io.SectionReader, chunk *format.ColumnMetaData, nesting Nesting,
) (empty map[int]int, err error) {
	pages, err := listPages(content, chunk)
	if err != nil {
		return nil, err
	}
	empty = map[int]int{}
	dataPages := 0
	for _, page := range pages {
		if page.bareNulls {
			empty[dataPages] = int(page.values)
		}
		if !page.dictionary {
			dataPages++
		}
		if err := page.checkContent(content, chunk, nesting); err != nil {
			return nil, err
		}
	}
	return empty, nil
}

var errImpossiblePage = errors.New("a page claims an impossible size")

// listPages reads the headers of a chunk's pages, and checks that their claims can be true.
func listPages(content *io.SectionReader, chunk *format.ColumnMetaData) ([]storedPage, error) {
	offset := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		offset = chunk.DictionaryPageOffset
	}
	if offset < 0 || !within(chunk.TotalCompressedSize, content.Size()-offset) {
		return nil, errors.New("a column lies outside the file")
	}
	end := offset + chunk.TotalCompressedSize
	var pages []storedPage
	var values int64
	for offset < end {
		header, headerLength, err := readPageHeader(io.NewSectionReader(content, offset, end-offset))
		if err != nil {
			return nil, err
		}
		offset += int64(headerLength)
		page := pageAt(offset, header)
		if !page.dictionary {
			values += page.values
		}
		if !page.possible(end-offset) || values > chunk.NumValues {
			return nil, errImpossiblePage
		}
		pages = append(pages, page)
		offset += page.storedBytes
	}
	if values != chunk.NumValues {
		return nil, fmt.Errorf("a column has %d values, and should have %d", values, chunk.NumValues)
	}
	return pages, nil
}

// within reports whether 0 ≤ size ≤ most.
func within(size, most int64) bool { return 0 <= size && size <= most }

// readPageHeader decodes the header at the start of some pages, and returns its length too.
// That length is stored nowhere, so ever longer stretches are tried.
func readPageHeader(pages *io.SectionReader) (*format.PageHeader, int, error) {
	for size := int64(256); ; size *= 64 {
		data := make([]byte, min(size, pages.Size()))
		if _, err := pages.ReadAt(data, 0); err != nil {
			return nil, 0, err
		}
		if length, ok := structLength(data); ok {
			header := new(format.PageHeader)
			err := thrift.Unmarshal(new(thrift.CompactProtocol), data[:length], header)
			return header, length, err
		}
		if size >= pages.Size() || size > 1<<20 {
			return nil, 0, errors.New("a page header cannot be decoded")
		}
	}
}

// A storedPage is a page's place in the file and what its header claims, in the same terms for every kind of page.
type storedPage struct {
	offset   int64  // Of what follows the header.
	checksum uint32 // Or 0 for none.

	values        int64
	storedBytes   int64
	unpackedBytes int64
	levelBytes    int64 // The null marks that a page of version 2 stores before its compressed part.
	repeatBytes   int64 // The first of those, which mark lists.
	compressed    bool
	dictionary    bool
	bareNulls     bool // It has only nulls, and no bytes after their marks.

	encoding    format.Encoding // Of its values.
	marksInside bool            // As in version 1, its null marks are compressed with its values.
	oldMarks    bool            // Its null marks have an encoding that is deprecated.
}

func pageAt(offset int64, header *format.PageHeader) storedPage {
	page := storedPage{
		offset:        offset,
		checksum:      uint32(header.CRC),
		storedBytes:   int64(header.CompressedPageSize),
		unpackedBytes: int64(header.UncompressedPageSize),
	}
	switch header.Type {
	case format.DataPage:
		page.values = int64(header.DataPageHeader.V.NumValues)
		page.encoding = header.DataPageHeader.V.Encoding
		page.marksInside = true
		page.oldMarks = header.DataPageHeader.V.DefinitionLevelEncoding != format.RLE
		page.compressed = true
	case format.DictionaryPage:
		page.values = int64(header.DictionaryPageHeader.V.NumValues)
		page.compressed = true
		page.dictionary = true
		page.encoding = header.DictionaryPageHeader.V.Encoding
	case format.DataPageV2:
		details := header.DataPageHeaderV2.V
		page.values = int64(details.NumValues)
		page.encoding = details.Encoding
		page.levelBytes = int64(details.DefinitionLevelsByteLength) + int64(details.RepetitionLevelsByteLength)
		page.repeatBytes = int64(details.RepetitionLevelsByteLength)
		page.compressed = !details.IsCompressed.Valid || details.IsCompressed.V
		page.bareNulls = page.storedBytes == page.levelBytes && int64(details.NumNulls) == page.values
	}
	return page
}

// possible reports whether the claims can be true of a page that has so many bytes left in its chunk.
func (p storedPage) possible(bytesLeft int64) bool {
	if p.dictionary && p.values > 8*p.unpackedBytes { // An entry takes at least a bit.
		return false
	}
	return p.values >= 0 &&
		within(p.storedBytes, bytesLeft) &&
		within(p.unpackedBytes, limit.Page) &&
		within(p.levelBytes, p.storedBytes) &&
		within(p.repeatBytes, p.levelBytes)
}

// oldDictionary is the first name of the dictionary encoding.
const oldDictionary = format.PlainDictionary //nolint:staticcheck // It is deprecated, but many writers still use it.

func (p storedPage) usesDictionary() bool {
	return !p.dictionary && (p.encoding == format.RLEDictionary || p.encoding == oldDictionary)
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
	if codec == format.Uncompressed || !p.compressed || p.storedBytes == p.levelBytes {
		return p.read(content, buffer)
	}
	const mostLZ4Gain = 256
	if p.levelBytes > p.unpackedBytes || codec == format.Lz4Raw && p.unpackedBytes > mostLZ4Gain*p.storedBytes {
		return nil, errImpossiblePage
	}
	scratch := buffers.Get().(*[]byte)
	defer buffers.Put(scratch)
	stored, err := p.read(content, scratch)
	if err != nil {
		return nil, err
	}
	unpacked := resize(buffer, p.unpackedBytes)
	marks := copy(unpacked, stored[:p.levelBytes])
	length, err := decompress(codec, stored[marks:], slices.Clip(unpacked[marks:]))
	return unpacked[:marks+length], err
}

// read returns the page as it is stored.
func (p storedPage) read(content *io.SectionReader, buffer *[]byte) ([]byte, error) {
	stored := resize(buffer, p.storedBytes)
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
		if len(room) == 0 { // The decoder cannot be given none. An empty page packs to one byte.
			if len(packed) > 1 {
				return 0, errImpossiblePage
			}
			return 0, nil
		}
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
