package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

type typedRow struct {
	Double     *float64 `parquet:"double,optional"`
	Dictionary *float64 `parquet:"dictionary,optional,dict"`
	Split      float32  `parquet:"split,split"`
	Unsigned   uint32   `parquet:"unsigned,delta"`
	Decimal    int64    `parquet:"decimal,decimal(2:10)"`
	Index      string   `parquet:"__index_level_0__,dict"`
}

func typedRows(count int) (rows []typedRow, want []float64) {
	for i := range count {
		row := typedRow{Split: float32(i) / 4, Unsigned: math.MaxUint32, Decimal: int64(-i), Index: fmt.Sprint("g", i)}
		double, dictionary := math.NaN(), math.NaN()
		if i%5 > 0 {
			double, dictionary = math.Sqrt(float64(i)), float64(i%3)
			row.Double, row.Dictionary = &double, &dictionary
		}
		rows, want = append(rows, row), append(want, double, dictionary, float64(i)/4, math.MaxUint32, float64(-i)/100)
	}
	return rows, want
}

const typedSheet = "sample\ndouble\ndictionary\nsplit\nunsigned\ndecimal\n"

func parquetOf(t testing.TB, rows []typedRow, options ...parquet.WriterOption) string {
	t.Helper()
	var b bytes.Buffer
	if err := parquet.Write(&b, rows, options...); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// sameValue accepts NaN only where a missing value is wanted.
func sameValue(got, want float64) bool {
	if math.IsNaN(want) {
		return math.IsNaN(got)
	}
	return approx.Absolute(got, want, 0)
}

func TestParquetTypesPagesAndShards(t *testing.T) {
	t.Parallel()
	rows, want := typedRows(20_000)
	sheet, err := ReadSheet(file(t, "sheet", typedSheet), Options{})
	if err != nil {
		t.Fatal(err)
	}
	codecOfVersion := map[int]parquet.WriterOption{
		1: parquet.Compression(&parquet.Lz4Raw),
		2: parquet.Compression(&parquet.Zstd),
	}
	for version, codec := range codecOfVersion {
		content := parquetOf(t, rows,
			codec, parquet.DataPageVersion(version), parquet.PageBufferSize(3000), parquet.MaxRowsPerRowGroup(9000))
		path := file(t, "matrix", content)
		for _, shards := range []int{1, 7} {
			var got []float64
			for shard := 1; shard <= shards; shard++ {
				r, err := Open([]string{path}, sheet, Options{Shard: shard, Shards: shards})
				if err != nil {
					t.Fatal(err)
				}
				m, err := r.ReadAll()
				if err != nil || m.Genes[0] != fmt.Sprint("g", m.Rows[0]) || m.Rows[0] != len(got)/5 {
					t.Fatal(shard, err)
				}
				got = append(got, m.Values.RawMatrix().Data...)
			}
			if !slices.EqualFunc(got, want, sameValue) {
				t.Errorf("page version %d in %d shards: the values differ", version, shards)
			}
		}
	}
}

func TestAFolderOfParquetParts(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	rows, _ := typedRows(3)
	files := map[string]string{
		"part-10":  parquetOf(t, rows[2:]),
		"part-2":   parquetOf(t, rows[:2]),
		"_SUCCESS": "",
		".crc":     "x",
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got, _, err := readPaths([]string{folder}, nil, Options{}); !strings.Contains(got, "[g0 g1 g2]") {
		t.Errorf("got %s (%v)", got, err)
	}
}

// arrowOf returns a file and a stream of two batches.
func arrowOf(t testing.TB, ids arrow.DataType, options ...ipc.Option) (asFile, asStream string) {
	t.Helper()
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "gene", Type: ids},
		{Name: "A", Type: arrow.FixedWidthTypes.Float16, Nullable: true},
		{Name: "B", Type: arrow.PrimitiveTypes.Int8},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema,
		strings.NewReader(`[{"gene":"g1","A":1.5,"B":-2},{"gene":"g2","A":null,"B":40}]`))
	f, createErr := os.Create(filepath.Join(t.TempDir(), "arrow"))
	if err != nil || createErr != nil {
		t.Fatal(err, createErr)
	}
	var stream bytes.Buffer
	options = append(options, ipc.WithSchema(schema))
	fileWriter, err := ipc.NewFileWriter(f, options...)
	streamWriter := ipc.NewWriter(&stream, options...)
	for i := range int64(2) {
		err = errors.Join(err, fileWriter.Write(record.NewSlice(i, i+1)), streamWriter.Write(record.NewSlice(i, i+1)))
	}
	err = errors.Join(err, fileWriter.Close(), streamWriter.Close(), f.Close())
	content, readErr := os.ReadFile(f.Name())
	if err != nil || readErr != nil {
		t.Fatal(err, readErr)
	}
	return string(content), stream.String()
}

var dictionaryOfText = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}

func TestArrowStringsAndCompression(t *testing.T) {
	t.Parallel()
	idTypes := []arrow.DataType{
		arrow.BinaryTypes.String, arrow.BinaryTypes.LargeString, arrow.BinaryTypes.StringView, dictionaryOfText,
	}
	for _, ids := range idTypes {
		asFile, asStream := arrowOf(t, ids, ipc.WithZstd())
		for _, content := range []string{asFile, asStream, gzipped(asStream)} {
			if got, _, err := read(t, content, "", Options{}); got != cleanRead {
				t.Errorf("%v: %s (%v)", ids, got, err)
			}
		}
	}
}

func binaryFiles(t testing.TB) map[string]string {
	rows, _ := typedRows(12)
	asFile, asStream := arrowOf(t, dictionaryOfText)
	return map[string]string{
		"Parquet":      parquetOf(t, rows, parquet.Compression(&parquet.Lz4Raw), parquet.MaxRowsPerRowGroup(8)),
		"Arrow file":   asFile,
		"Arrow stream": asStream,
		"xlsx":         fixture(t, "openpyxl.xlsx"),
		"gzip":         gzipped(clean),
		"zstd":         fixture(t, "matrix.tsv.zst"),
		"bzip2":        fixture(t, "matrix.tsv.bz2"),
	}
}

func TestDamageIsRefusedAndNeverShortensTheMatrix(t *testing.T) {
	t.Parallel()
	for name, content := range binaryFiles(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkDamage(t, name, content)
		})
	}
}

// checkDamage cuts a file short, and changes a byte of it, at places all through it.
func checkDamage(t *testing.T, name, content string) {
	path := file(t, "matrix", content)
	genes := func(content string) (int, error) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		r, err := Open([]string{path}, nil, Options{})
		if err != nil {
			return 0, err
		}
		defer r.Close()
		m, err := r.ReadAll()
		if err != nil {
			return 0, err
		}
		return len(m.Genes), nil
	}
	want, err := genes(content)
	if err != nil {
		t.Fatal(name, err)
	}
	for at := 0; at < len(content); at += 1 + len(content)/700 {
		if _, err := genes(content[:at]); !refusal.Is(err) {
			t.Errorf("%s cut at byte %d: got %v, want a refusal", name, at, err)
		}
		changed := content[:at] + string([]byte{content[at] ^ 0x7f}) + content[at+1:]
		n, err := genes(changed)
		readWhole := err == nil && n == want
		if !refusal.Is(err) && !readWhole {
			t.Errorf("%s changed at byte %d: %d genes (%v), want %d or a refusal", name, at, n, err, want)
		}
	}
}
