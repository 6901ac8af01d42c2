// Package fitfile stores per-gene fits and permutation counts as Parquet. docs/formats.md describes the file.
//
// Users keep these files, so every released version must stay readable. A file states its version, is read by that
// version's own schema, and each of its rows is then converted to today's Row.
//
// To add a column to a released format:
//
//  1. If schemas still reads the present version as Row itself, freeze it first, as released.go does.
//  2. Add the field to Row, and raise Version.
//  3. Add one line to schemas, such as `4: storedAs(func(row Row) Row { return row })`.
//  4. List the new version's columns in version_test.go.
//
// Rows of older files then have the new field's zero value, unless their conversion gives it another. ReadHeader tells
// a caller that needs the column whether a file has it. The header is JSON, and may gain keys within a version.
package fitfile

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/version"
)

// Version is the format that this program writes, and the newest that it reads.
const Version = 3

// schemas has the schema of every version, up to Version.
var schemas = map[int]schema[Row]{
	1: storedAs(rowVersion1.today),
	2: storedAs(rowVersion2.today),
	3: storedAs(func(row Row) Row { return row }),
}

// The keys of the file's metadata.
const (
	versionKey  = "gxpipe.format_version"
	headerKey   = "gxpipe.header"
	checksumKey = "gxpipe.header_crc32" // Parquet checks its pages, but not its metadata.
)

// batchRows is the number of rows that are encoded or decoded at a time.
const batchRows = 256

func checksum(header string) string {
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(header)))
}

// The writer holds a Parquet row group in memory. These bound its rows, and their bytes of AllValues.
const (
	groupRows  = 1 << 17
	groupBytes = 32 << 20
)

// A Writer writes a file of the present Version.
type Writer struct {
	parquet *parquet.GenericWriter[Row]
	batch   []Row
	bytes   int // Of AllValues, since the last row group.
}

// NewWriter starts a file with a header, which it stores as JSON.
func NewWriter(w io.Writer, header any) (*Writer, error) {
	text, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	return &Writer{parquet: parquet.NewGenericWriter[Row](w,
		parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(groupRows),
		parquet.SkipPageBounds("all_values"),
		parquet.CreatedBy("gxpipe", version.Number, "stats"),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(Version)),
		parquet.KeyValueMetadata(headerKey, string(text)),
		parquet.KeyValueMetadata(checksumKey, checksum(string(text))),
	)}, nil
}

// Add adds the next row, whose slices must stay as they are until Close.
func (w *Writer) Add(row Row) error {
	w.batch = append(w.batch, row)
	w.bytes += len(row.AllValues)
	if len(w.batch) < batchRows {
		return nil
	}
	if err := w.writeBatch(); err != nil || w.bytes < groupBytes {
		return err
	}
	w.bytes = 0
	return w.parquet.Flush()
}

// Close ends the file.
func (w *Writer) Close() error {
	if err := w.writeBatch(); err != nil {
		return err
	}
	return w.parquet.Close()
}

func (w *Writer) writeBatch() error {
	_, err := w.parquet.Write(w.batch)
	w.batch = w.batch[:0]
	return err
}
