package fitfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/stats"
)

type testHeader struct {
	Stage string `json:"stage"`
	Genes int    `json:"genes"`
}

func save(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fits.parquet")
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func encode(t *testing.T, rows []Row) []byte {
	t.Helper()
	var content bytes.Buffer
	writer, err := NewWriter(&content, testHeader{"stats", len(rows)})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		err = errors.Join(err, writer.Add(row))
	}
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

// encodeAs writes rows of any type, under an empty header, as a file that states the given version.
func encodeAs[Stored any](t *testing.T, version string, rows ...Stored) []byte {
	t.Helper()
	var content bytes.Buffer
	err := parquet.Write(&content, rows,
		parquet.KeyValueMetadata(versionKey, version),
		parquet.KeyValueMetadata(headerKey, "{}"),
		parquet.KeyValueMetadata(checksumKey, checksum("{}")))
	if err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func readAll[Today any](path string, known map[int]schema[Today]) (header testHeader, rows []Today, err error) {
	_, err = read(path, known, &header, func(row *Today) error {
		rows = append(rows, *row)
		return nil
	})
	return header, rows, err
}

// same compares every digit. NaN is the same as NaN, and an empty slice as nil.
func same(a, b any) bool { return fmt.Sprintf("%+v", a) == fmt.Sprintf("%+v", b) }

func wantRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if !refusal.Is(err) || !strings.Contains(err.Error(), "fits.parquet: ") || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a refusal that names the file and says %q", err, words)
	}
}

func numberedRows(count int) []Row {
	rows := make([]Row, count)
	for i := range rows {
		x := float64(i)
		rows[i] = Row{
			Gene: "gene " + strconv.Itoa(i), Row: int64(i), Annotation: []string{"", "α" + strconv.Itoa(i)},
			Effects: []float64{x / 3, -x}, Values: []float64{x, math.NaN(), math.Inf(-1)},
			Score: x / 7, RawHits: 1<<40 + int64(i), AdjustedHits: 1<<41 + int64(i),
		}
		rows[i].SetAllValues(rows[i].Values)
	}
	return rows
}

func TestEveryKindOfFitComesBack(t *testing.T) {
	t.Parallel()
	linear := stats.Linear{DF: 9, RSS: 1.0 / 3, Explained: 1e-300, Effects: []float64{-0.1, 2.5}}
	incomplete := stats.Linear{DF: 7, RSS: 4, Explained: 5, Effects: []float64{6, -7}, Unscaled: []float64{2, 1, 3}}
	for name, want := range map[string]stats.Fit{
		"complete":       {Status: stats.Tested, N: 12, Mean: 8.25, Linear: linear},
		"missing values": {Status: stats.Tested, N: 10, Mean: -1, Linear: incomplete},
		"voom":           {Status: stats.Tested, N: 12, Linear: linear, Weighted: &incomplete},
		"Welch": {Status: stats.Tested, N: 12, Linear: linear,
			Separate: []stats.Estimate{{Value: 1, SE: 2, DF: 3.5}, {Value: -4, SE: 5, DF: 6.5}}},
		"ranks": {Status: stats.Tested, N: 12, Linear: linear,
			Free: []stats.Outcome{
				{Statistic: 1, P: 0.2, Key: 3, PMax: 0.4},
				{Statistic: -5, P: 0.6, Key: 7, PMax: 0.8},
			}},
		"void":       {Status: stats.Tested, N: 12, Linear: linear, Void: []int{0, 2}},
		"not tested": {Status: stats.NoValues, Mean: math.NaN()},
	} {
		t.Run(name, func(t *testing.T) {
			var row Row
			row.SetFit(&want)
			_, rows, err := readAll(save(t, encode(t, []Row{row})), schemas)
			if err != nil || len(rows) != 1 {
				t.Fatalf("got %d rows and %v", len(rows), err)
			}
			got := rows[0].Fit()
			if !reflect.DeepEqual(got.Weighted, want.Weighted) {
				t.Errorf("the weighted fit is %+v, want %+v", got.Weighted, want.Weighted)
			}
			if (got.Unscaled == nil) != (want.Unscaled == nil) {
				t.Errorf("Unscaled is %#v, want %#v", got.Unscaled, want.Unscaled)
			}
			got.Weighted = want.Weighted // It is printed as an address.
			if !same(got, want) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

func TestRowsComeBackInOrderAndMayBeKept(t *testing.T) {
	t.Parallel()
	for _, count := range []int{0, 1, batchRows, 2*batchRows + 1} {
		want := numberedRows(count)
		header, got, err := readAll(save(t, encode(t, want)), schemas)
		if err != nil || header != (testHeader{"stats", count}) || !same(got, want) {
			t.Errorf("%d rows came back changed, as %d under %+v, with %v", count, len(got), header, err)
		}
	}
}

func TestAVisitorsRefusalStopsTheReading(t *testing.T) {
	t.Parallel()
	stop := refusal.Errorf("enough")
	visits := 0
	err := Read(save(t, encode(t, numberedRows(3))), new(testHeader), func(*Row) error {
		visits++
		return stop
	})
	if !errors.Is(err, stop) || err.Error() != "enough" || visits != 1 {
		t.Errorf("got %v after %d visits", err, visits)
	}
}

func TestUnfitFilesAreRefused(t *testing.T) {
	t.Parallel()
	whole := encode(t, numberedRows(3))
	type geneOnly struct {
		Gene string `parquet:"gene"`
	}
	type numberedGene struct {
		Gene int64 `parquet:"gene"`
	}
	type optionalGene struct {
		Gene *string `parquet:"gene"`
	}
	var foreign bytes.Buffer
	if err := parquet.Write(&foreign, []geneOnly{{"g"}}); err != nil {
		t.Fatal(err)
	}
	newer := strconv.Itoa(Version + 1)
	for _, test := range []struct {
		name    string
		content []byte
		words   string
	}{
		{"empty", nil, "damaged, truncated"},
		{"text", []byte("gene\ta\tb\ng\t1\t2\n"), "damaged, truncated"},
		{"truncated", whole[:len(whole)-1], "damaged, truncated"},
		{"edited header", bytes.Replace(whole, []byte(`"genes":3`), []byte(`"genes":2`), 1), "fails its checksum"},
		{"another program's", foreign.Bytes(), "was not written by gxpipe stats"},
		{"lost columns", encodeAs(t, "1", geneOnly{"g"}), "lacks the column row"},
		{"another type", encodeAs(t, "1", numberedGene{}), "its column gene has the wrong type"},
		{"another nesting", encodeAs(t, "1", optionalGene{}), "its column gene has the wrong type"},
		{"newer", encodeAs(t, newer, Row{}), "it has format version " + newer},
		{"version 0", encodeAs(t, "0", Row{}), `its format version is "0"`},
		{"version in words", encodeAs(t, "one", Row{}), `its format version is "one"`},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, _, err := readAll(save(t, test.content), schemas)
			wantRefusal(t, err, test.words)
		})
	}
	wantRefusal(t, Read(filepath.Join(t.TempDir(), "fits.parquet"), new(testHeader), nil), "check the path")
}

func TestDamageToAnyColumnsValuesIsRefused(t *testing.T) {
	t.Parallel()
	whole := encode(t, numberedRows(5))
	file, err := parquet.OpenFile(bytes.NewReader(whole), int64(len(whole)))
	if err != nil {
		t.Fatal(err)
	}
	for _, chunk := range file.Metadata().RowGroups[0].Columns {
		start := cmp.Or(chunk.MetaData.DictionaryPageOffset, chunk.MetaData.DataPageOffset)
		damaged := bytes.Clone(whole)
		damaged[start+chunk.MetaData.TotalCompressedSize-1] ^= 0x10
		_, _, err := readAll(save(t, damaged), schemas)
		wantRefusal(t, err, "it is damaged")
	}
}

func TestAFooterThatMisplacesAColumnIsNoticed(t *testing.T) {
	t.Parallel()
	whole := encode(t, numberedRows(5))
	content := io.NewSectionReader(bytes.NewReader(whole), 0, int64(len(whole)))
	file, err := parquet.OpenFile(content, content.Size())
	if err != nil {
		t.Fatal(err)
	}
	chunks := file.Metadata().RowGroups[0].Columns
	if err := checkGroup(chunks, content, file.Schema()); err != nil {
		t.Fatal(err)
	}
	if checkGroup(chunks[:len(chunks)-1], content, file.Schema()) == nil {
		t.Error("a lost column was accepted")
	}
	chunks[2] = chunks[1]
	if checkGroup(chunks, content, file.Schema()) == nil {
		t.Error("a column in another's place was accepted")
	}
}
