// Package safeparquet opens Parquet files that may be damaged. The decoder
// allocates what a file claims, and running out of memory cannot be recovered
// from, so the claims are checked first.
package safeparquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// Open checks a file's footer and opens it. Call CheckChunk before reading a column chunk.
func Open(content *io.SectionReader) (*parquet.File, error) {
	var tail [8]byte
	if _, err := content.ReadAt(tail[:], content.Size()-8); err != nil || string(tail[4:]) != "PAR1" {
		return nil, errors.New("the footer is missing")
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length > content.Size()-12 {
		return nil, errors.New("the footer is larger than the file")
	}
	footer := make([]byte, length)
	if _, err := content.ReadAt(footer, content.Size()-8-length); err != nil {
		return nil, err
	}
	if _, ok := structLength(footer); !ok {
		return nil, errors.New("the footer cannot be decoded")
	}
	file, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(1024))
	if err != nil {
		return nil, err
	}
	rows := int64(0)
	for _, group := range file.Metadata().RowGroups {
		if group.NumRows < 0 || group.NumRows > file.NumRows() {
			return nil, errors.New("a row group has more rows than the file")
		}
		rows += group.NumRows
	}
	if rows != file.NumRows() {
		return nil, fmt.Errorf("it claims %d rows, but its row groups have %d", file.NumRows(), rows)
	}
	return file, nil
}

// CheckChunk checks that the pages of a column chunk lie within the file, and hold what the footer says.
//
// It returns the number of values in each data page, by its position, that has only nulls and
// no bytes to decompress. Java writes such pages, and the decoder reports them as corrupt.
func CheckChunk(content *io.SectionReader, chunk *format.ColumnMetaData) (empty map[int]int, err error) {
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		at = chunk.DictionaryPageOffset
	}
	if at < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > content.Size()-at {
		return nil, errors.New("a column lies outside the file")
	}
	end, values := at+chunk.TotalCompressedSize, int64(0)
	for pages := 0; at < end; {
		header, length, err := pageHeader(io.NewSectionReader(content, at, end-at))
		if err != nil {
			return nil, err
		}
		at += int64(length)
		stored, size := int64(header.CompressedPageSize), int64(header.UncompressedPageSize)
		count, levels, compressed := pageCounts(header)
		if header.Type != format.DictionaryPage {
			if header.Type == format.DataPageV2 && stored == levels && int64(header.DataPageHeaderV2.V.NumNulls) == count {
				if empty == nil {
					empty = map[int]int{}
				}
				empty[pages] = int(count)
			}
			pages, values = pages+1, values+count
		}
		if stored < 0 || stored > end-at || size < 0 || size > limit.Page || count < 0 || values > chunk.NumValues ||
			header.Type == format.DictionaryPage && count > 8*size || levels < 0 || levels > stored {
			return nil, errors.New("a page claims an impossible size")
		}
		// The decoder answers bad LZ4 data by doubling its buffer for ever.
		if chunk.Codec == format.Lz4Raw && compressed && stored > levels {
			data := make([]byte, stored-levels)
			if _, err := content.ReadAt(data, at+levels); err != nil {
				return nil, err
			}
			if _, err := lz4.UncompressBlock(data, make([]byte, min(size, 256*stored)+16)); err != nil {
				return nil, err
			}
		}
		at += stored
	}
	if values != chunk.NumValues {
		return nil, fmt.Errorf("a column has %d values, and should have %d", values, chunk.NumValues)
	}
	return empty, nil
}

func pageHeader(r *io.SectionReader) (*format.PageHeader, int, error) {
	for size := int64(256); ; size *= 64 {
		data := make([]byte, min(size, r.Size()))
		if _, err := r.ReadAt(data, 0); err != nil {
			return nil, 0, err
		}
		if length, ok := structLength(data); ok {
			header := new(format.PageHeader)
			return header, length, thrift.Unmarshal(new(thrift.CompactProtocol), data[:length], header)
		}
		if size >= r.Size() || size > 1<<20 {
			return nil, 0, errors.New("a page header cannot be decoded")
		}
	}
}

// pageCounts returns a page's number of values, and the bytes of levels before its compressed part.
func pageCounts(h *format.PageHeader) (values, levels int64, compressed bool) {
	switch h.Type {
	case format.DataPage:
		return int64(h.DataPageHeader.V.NumValues), 0, true
	case format.DictionaryPage:
		return int64(h.DictionaryPageHeader.V.NumValues), 0, true
	case format.DataPageV2:
		v2 := h.DataPageHeaderV2.V
		return int64(v2.NumValues), int64(v2.DefinitionLevelsByteLength) + int64(v2.RepetitionLevelsByteLength), !v2.IsCompressed.Valid || v2.IsCompressed.V
	}
	return 0, 0, false
}
