package ingest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/parquet-go/parquet-go"
)

// checkBinary reads a file as a matrix and as a table.
func checkBinary(t *testing.T, path, _ string) {
	checkShards(t, path)
	checkedTable(t, path, ReadSheet)
}

func FuzzArrow(f *testing.F) {
	var seeds []string
	for _, ids := range []arrow.DataType{arrow.BinaryTypes.String, arrow.BinaryTypes.StringView, dictionaryOfText} {
		for _, options := range [][]ipc.Option{nil, {ipc.WithZstd()}, {ipc.WithLZ4()}} {
			asFile, asStream := arrowOf(f, ids, options...)
			seeds = append(seeds, asFile, asStream)
		}
	}
	fuzzFile(f, seeds, checkBinary)
}

func FuzzParquet(f *testing.F) {
	rows, _ := typedRows(12)
	var seeds []string
	for _, codec := range []parquet.WriterOption{
		parquet.Compression(&parquet.Uncompressed), parquet.Compression(&parquet.Snappy),
		parquet.Compression(&parquet.Zstd), parquet.Compression(&parquet.Lz4Raw),
	} {
		for version := 1; version <= 2; version++ {
			seed := parquetOf(f, rows, codec, parquet.DataPageVersion(version), parquet.MaxRowsPerRowGroup(8))
			seeds = append(seeds, seed, withoutChecksums(f, seed))
		}
	}
	fuzzFile(f, seeds, checkBinary)
}

// FuzzWorkbooks changes one part of a workbook and packs it again, since zip's checksums would refuse any other change.
func FuzzWorkbooks(f *testing.F) {
	stored := fixture(f, "openpyxl.xlsx")
	archive, err := zip.NewReader(strings.NewReader(stored), int64(len(stored)))
	if err != nil {
		f.Fatal(err)
	}
	parts := map[string]string{}
	var seeds []string // Each is a part's name, a line break and its content.
	for _, part := range archive.File {
		if strings.Contains(part.Name, "theme") || strings.HasPrefix(part.Name, "docProps") {
			continue
		}
		packed, err := part.Open()
		if err != nil {
			f.Fatal(err)
		}
		content, err := io.ReadAll(packed)
		if err != nil {
			f.Fatal(err)
		}
		parts[part.Name] = string(content)
		seeds = append(seeds, part.Name+"\n"+string(content))
	}
	fuzzFile(f, append(seeds, stored), func(t *testing.T, path, content string) {
		changed, text, _ := strings.Cut(content, "\n")
		if parts[changed] != "" {
			overwrite(t, path, zipped(t, parts, changed, text))
		}
		checkedMatrix(t, []string{path}, nil, Options{})
	})
}

// zipped packs the parts, one of them with other text.
func zipped(t *testing.T, parts map[string]string, changed, text string) string {
	t.Helper()
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	for name, content := range parts {
		if name == changed {
			content = text
		}
		part, err := writer.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(part, content) // Close reports any error.
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return archive.String()
}

// withoutChecksums sets each page's checksum to 0, which the decoder does not check, so that changes reach the values.
// The number keeps its length in bytes.
func withoutChecksums(t testing.TB, content string) string {
	t.Helper()
	const checksumField, followsOn = 4, 0x80
	decoder, err := parquet.OpenFile(strings.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	changed := []byte(content)
	for _, group := range decoder.Metadata().RowGroups {
		for _, chunk := range group.Columns {
			for _, start := range []int64{chunk.MetaData.DictionaryPageOffset, chunk.MetaData.DataPageOffset} {
				header := changed[start:]
				for field := 1; field <= checksumField && start > 0; field++ { // Each is a byte and then a number.
					_, length := binary.Uvarint(header[1:])
					if field == checksumField {
						copy(header[1:], append(bytes.Repeat([]byte{followsOn}, length-1), 0))
					}
					header = header[1+length:]
				}
			}
		}
	}
	return string(changed)
}
