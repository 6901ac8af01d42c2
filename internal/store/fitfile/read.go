package fitfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/parquet-go/parquet-go"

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
func read[Today any](path string, known map[int]schema[Today], header any, visit func(*Today) error) (int, error) {
	number := 0
	err := open(path, func(file *parquet.File, content *io.SectionReader) (err error) {
		number, err = statedVersion(path, file, len(known))
		if err != nil {
			return err
		}
		if err := decodeHeader(file, header); err != nil {
			return err
		}
		if visit == nil {
			return nil
		}
		if err := checkRows(file, content, known[number].columns); err != nil {
			return err
		}
		return known[number].readRows(file, visit)
	})
	return number, err
}

// open passes a Parquet file to use, and turns whatever goes wrong into a refusal that names the file.
func open(path string, use func(*parquet.File, *io.SectionReader) error) (err error) {
	f, err := os.Open(path)
	if err != nil {
		return refusal.Errorf("%s: cannot read it: %w; check the path", path, errors.Unwrap(err))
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
		return err
	}
	content := io.NewSectionReader(f, 0, size)
	file, err := safeparquet.Open(content)
	if err != nil {
		return err
	}
	return use(file, content)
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
