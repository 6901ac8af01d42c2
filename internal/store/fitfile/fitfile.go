// Package fitfile stores per-gene fits and permutation counts as Parquet. docs/formats.md describes the file.
//
// Users keep these files, so every released version must stay readable: add
// columns and keys freely, and raise Version only with a reader for the old one.
package fitfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/safeparquet"
	"github.com/gxpipe/gxpipe/internal/base/version"
)

// Version is the format that this program writes, and the newest that it reads.
const Version = 1

// The keys of the file's metadata.
const (
	versionKey  = "gxpipe.format_version"
	headerKey   = "gxpipe.header"
	checksumKey = "gxpipe.header_crc32" // Parquet checks its pages, but not its metadata.
)

// Write writes a header as JSON, and the rows.
func Write(w io.Writer, header any, rows int, row func(i int) Row) error {
	text, err := json.Marshal(header)
	if err != nil {
		return err
	}
	writer := parquet.NewGenericWriter[Row](w, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<17), parquet.CreatedBy("gxpipe", version.Number, "stats"),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(Version)), parquet.KeyValueMetadata(headerKey, string(text)), parquet.KeyValueMetadata(checksumKey, checksum(string(text))))
	batch := make([]Row, 0, 256)
	for i := range rows {
		if batch = append(batch, row(i)); len(batch) == cap(batch) || i == rows-1 {
			if _, err := writer.Write(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return writer.Close()
}

func checksum(text string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text))) }

// Read decodes a file's header, and then passes each row to visit, if that is not nil.
func Read(path string, header any, visit func(*Row) error) (err error) {
	f, err := os.Open(path)
	if err != nil {
		return refusal.Errorf("%s: cannot read it: %w; check the path", path, errors.Unwrap(err))
	}
	defer func() {
		if p := recover(); p != nil { // The decoder panics on some damage.
			err = fmt.Errorf("%v", p)
		}
		if err = errors.Join(err, f.Close()); err != nil && !refusal.Is(err) {
			err = refusal.Errorf("%s: it is damaged, truncated or no file of gxpipe stats (%w); run that stage again", path, err)
		}
	}()
	size, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	content := io.NewSectionReader(f, 0, size)
	file, err := safeparquet.Open(content)
	if err != nil {
		return err
	}
	if err := readHeader(path, file, header); err != nil || visit == nil {
		return err
	}
	return readRows(file, content, visit)
}

func readHeader(path string, file *parquet.File, header any) error {
	stated, ok := file.Lookup(versionKey)
	if !ok {
		return refusal.Errorf("%s: this Parquet file was not written by gxpipe stats or gxpipe permute --shard; for a matrix, use gxpipe run", path)
	}
	if stated != strconv.Itoa(Version) {
		return refusal.Errorf("%s: it has format version %s, and gxpipe %s reads version %d; use a newer gxpipe", path, stated, version.Number, Version)
	}
	text, _ := file.Lookup(headerKey)
	if sum, _ := file.Lookup(checksumKey); sum != checksum(text) {
		return errors.New("its header fails its checksum")
	}
	return json.Unmarshal([]byte(text), header)
}

func readRows(file *parquet.File, content *io.SectionReader, visit func(*Row) error) error {
	if file.NumRows() > limit.Rows {
		return errors.New("it claims too many rows")
	}
	for _, column := range parquet.SchemaOf(Row{}).Columns() {
		if _, ok := file.Schema().Lookup(column...); !ok {
			return fmt.Errorf("it lacks the column %s", column[0])
		}
	}
	for _, group := range file.Metadata().RowGroups {
		for i := range group.Columns {
			if _, err := safeparquet.CheckChunk(content, &group.Columns[i].MetaData); err != nil {
				return err
			}
		}
	}
	reader := parquet.NewGenericReader[Row](file)
	for left := int(file.NumRows()); left > 0; {
		batch := make([]Row, min(left, 256)) // New rows, because their slices are kept.
		n, err := reader.Read(batch)
		if n == 0 || err != nil && !errors.Is(err, io.EOF) {
			return errors.Join(errors.New("its rows end early"), err)
		}
		for i := range batch[:n] {
			if err := visit(&batch[i]); err != nil {
				return err
			}
		}
		left -= n
	}
	return reader.Close()
}
