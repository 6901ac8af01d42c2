package fitfile

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// checkRows finds the damage that the decoder would not report. Parquet has no checksum of a file's footer, and the
// decoder believes it: it fills a missing column with zeros, converts one of another type, and allocates any size.
func checkRows(file *parquet.File, content *io.SectionReader, columns *parquet.Schema) error {
	if file.NumRows() > limit.Rows {
		return errors.New("it claims too many rows")
	}
	if err := checkColumns(file.Schema(), columns); err != nil {
		return err
	}
	for _, group := range file.Metadata().RowGroups {
		if err := checkGroup(group.Columns, content, file.Schema()); err != nil {
			return err
		}
	}
	return nil
}

// checkColumns checks that a file has every wanted column, with the wanted type. It may have others too.
func checkColumns(stated, wanted *parquet.Schema) error {
	for _, path := range wanted.Columns() {
		want, _ := wanted.Lookup(path...)
		got, found := stated.Lookup(path...)
		if !found {
			return fmt.Errorf("it lacks the column %s", path[0])
		}
		sameNesting := got.MaxRepetitionLevel == want.MaxRepetitionLevel &&
			got.MaxDefinitionLevel == want.MaxDefinitionLevel
		if !sameNesting || !parquet.EqualTypes(got.Node.Type(), want.Node.Type()) {
			return fmt.Errorf("its column %s has the wrong type", path[0])
		}
	}
	return nil
}

// checkGroup checks that a row group has a whole chunk for each column, one after another.
func checkGroup(chunks []format.ColumnChunk, content *io.SectionReader, stated *parquet.Schema) error {
	paths := stated.Columns()
	if len(chunks) != len(paths) {
		return errors.New("a row group lacks a column")
	}
	end := int64(0)
	for i := range chunks {
		chunk := &chunks[i].MetaData
		start := chunk.DataPageOffset
		if chunk.DictionaryPageOffset != 0 {
			start = chunk.DictionaryPageOffset
		}
		if start < end {
			return errors.New("its columns overlap")
		}
		end = start + chunk.TotalCompressedSize
		leaf, _ := stated.Lookup(paths[i]...)
		nesting := safeparquet.NestingOf(leaf.MaxRepetitionLevel, leaf.MaxDefinitionLevel)
		if _, err := safeparquet.CheckChunk(content, chunk, nesting); err != nil {
			return err
		}
	}
	return nil
}
