package fitfile

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/version"
)

// groupRows is the most rows in a Parquet row group, which the writer holds in memory.
const groupRows = 1 << 17

// Write writes a file of the present Version: the header as JSON, and then row(0) to row(rows − 1).
func Write(w io.Writer, header any, rows int, row func(i int) Row) error {
	text, err := json.Marshal(header)
	if err != nil {
		return err
	}
	writer := parquet.NewGenericWriter[Row](w,
		parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(groupRows),
		parquet.CreatedBy("gxpipe", version.Number, "stats"),
		parquet.KeyValueMetadata(versionKey, strconv.Itoa(Version)),
		parquet.KeyValueMetadata(headerKey, string(text)),
		parquet.KeyValueMetadata(checksumKey, checksum(string(text))),
	)
	batch := make([]Row, 0, batchRows)
	for first := 0; first < rows; first += batchRows {
		batch = batch[:0]
		for i := first; i < min(first+batchRows, rows); i++ {
			batch = append(batch, row(i))
		}
		if _, err := writer.Write(batch); err != nil {
			return err
		}
	}
	return writer.Close()
}
