package safeparquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// A storedRow has a column in each encoding of numbers, and one of text. A zero is written as null.
type storedRow struct {
	Plain      float64 `parquet:"plain,optional,plain"`
	Dictionary int64   `parquet:"dictionary,optional,dict"`
	Split      float32 `parquet:"split,optional,split"`
	Delta      int32   `parquet:"delta,optional,delta"`
	Text       string  `parquet:"text,optional"`
}

const (
	deltaColumn = 3
	rowCount    = 1500
)

// fileOf returns a file of many pages, whose columns of numbers all count from 0 to 6 again and again.
func fileOf(t *testing.T, options ...parquet.WriterOption) []byte {
	t.Helper()
	rows := make([]storedRow, rowCount)
	for i := range rows {
		value := i % 7
		rows[i] = storedRow{float64(value), int64(value), float32(value), int32(value), "synthetic"}
	}
	var stored bytes.Buffer
	err := parquet.Write(&stored, rows, append(options, parquet.PageBufferSize(500))...)
	if err != nil {
		t.Fatal(err)
	}
	return stored.Bytes()
}

func contentOf(stored []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(stored), 0, int64(len(stored)))
}

// chunkOf returns what the footer says of a column.
func chunkOf(t *testing.T, stored []byte, column int) *format.ColumnMetaData {
	t.Helper()
	file, err := Open(contentOf(stored))
	if err != nil {
		t.Fatal(err)
	}
	return &file.Metadata().RowGroups[0].Columns[column].MetaData
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestADamagedFooterIsAnError(t *testing.T) {
	t.Parallel()
	stored := fileOf(t)
	withFooter := func(footer string, length uint32) []byte {
		return append(binary.LittleEndian.AppendUint32([]byte(magic+footer), length), magic...)
	}
	const hugeList = "\x19\xfc\xff\xff\xff\xff\x07\x00" // It claims 2³¹ − 1 structs.
	for want, damaged := range map[string][]byte{
		"footer is missing":        stored[:len(stored)-1],
		"larger than the file":     withFooter("", math.MaxInt32),
		"footer cannot be decoded": withFooter(hugeList, uint32(len(hugeList))),
	} {
		_, err := Open(contentOf(damaged))
		checkError(t, err, want)
	}
}

func TestLookupFindsAKeyOnlyInASoundFile(t *testing.T) {
	t.Parallel()
	stored := fileOf(t, parquet.KeyValueMetadata("origin", "here"), parquet.CreatedBy("tester", "1", "a"))
	value, writer := Lookup(contentOf(stored), "origin")
	if value != "here" || !strings.HasPrefix(writer, "tester") {
		t.Errorf("got %q by %q", value, writer)
	}
	absent, _ := Lookup(contentOf(stored), "other")
	truncated, _ := Lookup(contentOf(stored[:len(stored)/2]), "origin")
	if absent != "" || truncated != "" {
		t.Errorf("got %q for another key, and %q in half a file", absent, truncated)
	}
}

func TestAChunkIsHeldToTheFootersClaims(t *testing.T) {
	t.Parallel()
	stored := fileOf(t, parquet.Compression(&parquet.Lz4Raw))
	for column := range 5 {
		sound := chunkOf(t, stored, column)
		if _, err := CheckChunk(contentOf(stored), sound, NestingOf(0, 1)); err != nil {
			t.Errorf("column %d: %v", column, err)
		}
		for want, change := range map[string]func(*format.ColumnMetaData){
			"outside the file": func(chunk *format.ColumnMetaData) { chunk.TotalCompressedSize = 1 << 40 },
			"should have":      func(chunk *format.ColumnMetaData) { chunk.NumValues++ },
			"impossible size":  func(chunk *format.ColumnMetaData) { chunk.NumValues-- },
		} {
			claimed := *sound
			change(&claimed)
			_, err := CheckChunk(contentOf(stored), &claimed, NestingOf(0, 1))
			checkError(t, err, want)
		}
	}
}

// numbersFrom reads a column from one of its rows to its end.
func numbersFrom(t *testing.T, stored []byte, column, first int) ([]float64, error) {
	t.Helper()
	reader, err := OpenNumbers(contentOf(stored), chunkOf(t, stored, column), true, false)
	if err != nil || reader == nil {
		t.Fatalf("column %d has no reader (%v)", column, err)
	}
	defer reader.Close()
	numbers := make([]float64, rowCount-first)
	return numbers, cmp.Or(reader.Skip(first), reader.Read(numbers))
}

func TestNumbersAreReadFromAnyRow(t *testing.T) {
	t.Parallel()
	want := slices.Repeat([]float64{math.NaN(), 1, 2, 3, 4, 5, 6}, rowCount)[:rowCount]
	for version := 1; version <= 2; version++ {
		stored := fileOf(t, parquet.DataPageVersion(version), parquet.Compression(&parquet.Snappy))
		for column := range deltaColumn {
			for _, first := range []int{0, 1, 700, rowCount - 1} {
				got, err := numbersFrom(t, stored, column, first)
				if err != nil || slices.Compare(got, want[first:]) != 0 { // Compare takes NaN to equal NaN.
					t.Errorf("page version %d, column %d, from row %d: the values differ (%v)", version, column, first, err)
				}
			}
		}
	}
}

func TestAChangedValueFailsItsPagesChecksum(t *testing.T) {
	t.Parallel()
	stored := fileOf(t)
	chunk := chunkOf(t, stored, 0)
	stored[chunk.DataPageOffset+chunk.TotalCompressedSize-1]++
	_, err := numbersFrom(t, stored, 0, 0)
	checkError(t, err, "checksum")
}

func TestDeltasAndTextAreLeftToTheGeneralDecoder(t *testing.T) {
	t.Parallel()
	stored := fileOf(t)
	for _, column := range []int{deltaColumn, deltaColumn + 1} {
		reader, err := OpenNumbers(contentOf(stored), chunkOf(t, stored, column), true, false)
		if reader != nil || err != nil {
			t.Errorf("column %d: got %v (%v), want no reader", column, reader, err)
		}
	}
}

func TestLZ4ThatClaimsToBeEmptyIsRefused(t *testing.T) {
	t.Parallel()
	_, err := decompress(format.Lz4Raw, append([]byte{0xe0}, make([]byte, 40)...), nil)
	checkError(t, err, "impossible size")
	if _, err := decompress(format.Lz4Raw, []byte{0}, nil); err != nil {
		t.Errorf("a page that is empty: %v", err)
	}
}
