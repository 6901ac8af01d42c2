package fitfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// Read decodes the header of a file of any version up to Version. If visit is not nil, it then passes each row to it,
// in order. visit may keep the row's slices.
//
// Every error is a refusal. An error of visit's that is none already is reported as damage to the file.
func Read(path string, header any, visit func(*Row) error) error {
	_, err := read(path, schemas, header, visit)
	return err
}

// ReadHeader decodes only the header, and returns the version of the file's format, from 1 to Version.
func ReadHeader(path string, header any) (version int, err error) {
	return read(path, schemas, header, nil)
}

// read is Read for a program whose rows have the type Today. It also returns the file's version.
// Whatever goes wrong becomes a refusal that names the file.
func read[Today any](path string, known map[int]schema[Today], header any, visit func(*Today) error) (_ int, err error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, refusal.Errorf("%s: cannot read it: %w; check the path", path, errors.Unwrap(err))
	}
	defer func() {
		if cause := recover(); cause != nil { // The decoder panics on some damage.
			err = fmt.Errorf("%v", cause)
		}
		err = errors.Join(err, f.Close())
		if err != nil && !refusal.Is(err) {
			err = refusal.Errorf("%s: it is damaged, truncated or no file of gxpipe stats (%w); run that stage again",
				path, err)
		}
	}()
	size, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, err
	}
	content := io.NewSectionReader(f, 0, size)
	file, err := safeparquet.Open(content)
	if err != nil {
		return 0, err
	}
	number, err := statedVersion(path, file, len(known))
	if err != nil {
		return 0, err
	}
	if err := decodeHeader(file, header); err != nil || visit == nil {
		return number, err
	}
	if err := checkRows(file, content, known[number].columns); err != nil {
		return number, err
	}
	return number, known[number].readRows(file, visit)
}

// statedVersion returns the version that a file states, if that is from 1 to newest.
func statedVersion(path string, file *parquet.File, newest int) (int, error) {
	stated, found := file.Lookup(versionKey)
	if !found {
		return 0, refusal.Errorf("%s: this Parquet file was not written by gxpipe stats or gxpipe permute --shard; "+
			"for a matrix, use gxpipe run", path)
	}
	number, err := strconv.Atoi(stated)
	if err != nil || number < 1 {
		return 0, fmt.Errorf("its format version is %q", stated)
	}
	if number > newest {
		return 0, refusal.Errorf("%s: it has format version %d, and gxpipe %s reads up to version %d; "+
			"use a newer gxpipe", path, number, version.Number, newest)
	}
	return number, nil
}

func decodeHeader(file *parquet.File, header any) error {
	text, _ := file.Lookup(headerKey)
	stated, _ := file.Lookup(checksumKey)
	if stated != checksum(text) {
		return errors.New("its header fails its checksum")
	}
	return json.Unmarshal([]byte(text), header)
}

// A schema reads the rows of one version of the format, and gives them as the type Today. That type is Row, except in
// the test that plays a later release.
type schema[Today any] struct {
	columns  *parquet.Schema // What a file of this version must have.
	readRows func(file *parquet.File, visit func(*Today) error) error
}

// storedAs returns the schema whose columns are the fields of Stored.
func storedAs[Stored, Today any](convert func(Stored) Today) schema[Today] {
	readRows := func(file *parquet.File, visit func(*Today) error) error {
		reader := parquet.NewGenericReader[Stored](file)
		for left := int(file.NumRows()); left > 0; {
			batch := make([]Stored, min(left, batchRows)) // New rows each time, because callers keep their slices.
			count, err := reader.Read(batch)
			failed := err != nil && !errors.Is(err, io.EOF)
			if failed || count == 0 {
				return errors.Join(errors.New("its rows end early"), err)
			}
			for _, stored := range batch[:count] {
				if err := visit(new(convert(stored))); err != nil {
					return err
				}
			}
			left -= count
		}
		return reader.Close()
	}
	return schema[Today]{columns: parquet.SchemaOf(new(Stored)), readRows: readRows}
}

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
