package safeparquet

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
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
