package safeparquet

import (
	"errors"
	"fmt"
	"io"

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
	dataPages := 0
	for _, stored := range pages {
		page, offset := stored.claims, stored.offset
		if page.bareNulls {
			if empty == nil {
				empty = map[int]int{}
			}
			empty[dataPages] = int(page.values)
		}
		if !page.dictionary {
			dataPages++
		}
		if chunk.Codec == format.Lz4Raw {
			if err := page.checkLZ4(content, offset); err != nil {
				return nil, err
			}
		}
		if err := stored.checkContent(content, chunk, nesting); err != nil {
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
		page := claimsOf(header)
		if !page.dictionary {
			values += page.values
		}
		if !page.possible(end-offset) || values > chunk.NumValues {
			return nil, errImpossiblePage
		}
		pages = append(pages, storedPage{claims: page, offset: offset, checksum: uint32(header.CRC)})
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

// pageClaims are what a header says of its page, in the same terms for every kind of page.
type pageClaims struct {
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

func claimsOf(header *format.PageHeader) pageClaims {
	page := pageClaims{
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
func (p pageClaims) possible(bytesLeft int64) bool {
	if p.dictionary && p.values > 8*p.unpackedBytes { // An entry takes at least a bit.
		return false
	}
	return p.values >= 0 &&
		within(p.storedBytes, bytesLeft) &&
		within(p.unpackedBytes, limit.Page) &&
		within(p.levelBytes, p.storedBytes) &&
		within(p.repeatBytes, p.levelBytes)
}

// checkLZ4 unpacks the page at offset once, because the decoder answers bad LZ4 data by doubling its buffer for ever.
func (p pageClaims) checkLZ4(content *io.SectionReader, offset int64) error {
	const bestCompression = 256
	if !p.compressed || p.storedBytes == p.levelBytes {
		return nil
	}
	packed := make([]byte, p.storedBytes-p.levelBytes)
	if _, err := content.ReadAt(packed, offset+p.levelBytes); err != nil {
		return err
	}
	unpacked := make([]byte, min(p.unpackedBytes, bestCompression*p.storedBytes)+16)
	_, err := lz4.UncompressBlock(packed, unpacked)
	return err
}
