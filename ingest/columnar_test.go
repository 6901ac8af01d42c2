package ingest

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/parquet-go/parquet-go"
)

func TestFoldersNameTheSamplesOfParquetParts(t *testing.T) {
	t.Parallel()
	type row struct {
		Gene  string  `parquet:"gene"`
		Value float64 `parquet:"value"`
	}
	folder := t.TempDir()
	for sample, rows := range map[string][]row{"A": {{"g1", 1.5}}, "B": {{"g1", -2}, {"g2", 40}}} {
		partition := filepath.Join(folder, "sample="+sample)
		if err := os.Mkdir(partition, 0o700); err != nil {
			t.Fatal(err)
		}
		if err := parquet.WriteFile(filepath.Join(partition, "part-0.parquet"), rows); err != nil {
			t.Fatal(err)
		}
	}
	if got, _, err := readPaths([]string{folder}, nil, Options{}); got != cleanRead {
		t.Errorf("got %s (%v)", got, err)
	}
}

func TestAParquetSheetHasLevelsAsTheyWereTyped(t *testing.T) {
	t.Parallel()
	type row struct {
		Dose float32   `parquet:"dose"`
		Day  time.Time `parquet:"day,timestamp(nanosecond)"`
	}
	path := filepath.Join(t.TempDir(), "sheet")
	day := time.Date(2020, 3, 1, 0, 0, 0, 0, time.UTC)
	if err := parquet.WriteFile(path, []row{{0.1, day}, {2, day.Add(90 * time.Minute)}}); err != nil {
		t.Fatal(err)
	}
	sheet, err := ReadSheet(path, Options{})
	if err != nil || fmt.Sprint(sheet.Columns) != "[{dose [0.1 2]} {day [2020-03-01 2020-03-01 01:30:00]}]" {
		t.Errorf("got %v (%v)", sheet, err)
	}
}

// The library cannot write narrow decimals, so the test changes the width in the schema of a wide one.
func TestNarrowArrowDecimalsAreRefusedByName(t *testing.T) {
	t.Parallel()
	schema := arrow.NewSchema([]arrow.Field{{Name: "A", Type: &arrow.Decimal256Type{Precision: 7, Scale: 2}}}, nil)
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(schema)).Close(); err != nil {
		t.Fatal(err)
	}
	const precisionAndScale = "\x02\x00\x00\x00\x07\x00\x00\x00"
	narrow := strings.Replace(stream.String(),
		"\x00\x01\x00\x00"+precisionAndScale, "\x40\x00\x00\x00"+precisionAndScale, 1)
	_, _, err := read(t, narrow, "", Options{})
	if err == nil || !strings.Contains(err.Error(), "decimal64") {
		t.Errorf("got %v", err)
	}
}

// The library cannot write deltas of 33 bits, so the test changes the width of a miniblock that has 32.
func TestParquetDeltasWiderThanTheirTypeAreRefusedByName(t *testing.T) {
	t.Parallel()
	type row struct {
		Gene  string `parquet:"gene"`
		Count int32  `parquet:"A,optional,delta"` // 0 is written as null.
	}
	rows := []row{{"g1", 1}, {"g2", math.MaxInt32}, {"g3", 0}, {"g4", 1}}
	for version := 1; version <= 2; version++ {
		var stored bytes.Buffer
		if err := parquet.Write(&stored, rows, parquet.DataPageVersion(version)); err != nil {
			t.Fatal(err)
		}
		content := withoutChecksums(t, stored.String())
		if got, _, err := read(t, content, "", Options{}); got != "[A] [g1 g2 g3 g4] [1 2.147483647e+09 NaN 1]" {
			t.Errorf("version %d, 32 bits: %s (%v)", version, got, err)
		}
		const endOfSmallestStep = "\xff\xff\x0f"
		wide := strings.Replace(content, endOfSmallestStep+"\x20\x00\x00\x00", endOfSmallestStep+"\x21\x00\x00\x00", 1)
		got, _, err := read(t, wide, "", Options{})
		if err == nil || !strings.Contains(err.Error(), "wider than its type") {
			t.Errorf("version %d, 33 bits: %s (%v)", version, got, err)
		}
	}
}
