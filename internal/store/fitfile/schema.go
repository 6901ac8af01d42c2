package fitfile

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
)

// A schema reads the rows of one version of the format, and gives them as the type Today. That type is Row, except in
// the test that plays a later release.
type schema[Today any] struct {
	columns  *parquet.Schema // What a file of this version must have.
	readRows func(file *parquet.File, visit func(*Today) error) error
}

// storedAs returns the schema whose columns are the fields of Stored.
func storedAs[Stored, Today any](convert func(Stored) Today) schema[Today] {
	return schema[Today]{
		columns: parquet.SchemaOf(new(Stored)),
		readRows: func(file *parquet.File, visit func(*Today) error) error {
			return eachRow(file, func(stored Stored) error {
				row := convert(stored)
				return visit(&row)
			})
		},
	}
}

func eachRow[Stored any](file *parquet.File, visit func(Stored) error) error {
	reader := parquet.NewGenericReader[Stored](file)
	for left := int(file.NumRows()); left > 0; {
		batch := make([]Stored, min(left, batchRows)) // New rows each time, because callers keep their slices.
		count, err := reader.Read(batch)
		failed := err != nil && !errors.Is(err, io.EOF)
		if failed || count == 0 {
			return errors.Join(errors.New("its rows end early"), err)
		}
		for _, row := range batch[:count] {
			if err := visit(row); err != nil {
				return err
			}
		}
		left -= count
	}
	return reader.Close()
}
