package fitfile

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/version"
)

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
