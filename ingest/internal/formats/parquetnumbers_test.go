package formats

import (
	"bytes"
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding"
	"pgregory.net/rapid"

	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// A numberType is a type of column, with a way to make its values from random bits.
type numberType struct {
	node  parquet.Node
	value func(bits uint64) (parquet.Value, float64)
}

var numberTypes = []numberType{
	{parquet.Leaf(parquet.DoubleType), func(bits uint64) (parquet.Value, float64) {
		return parquet.DoubleValue(float64(bits) / 7), float64(bits) / 7
	}},
	{parquet.Leaf(parquet.FloatType), func(bits uint64) (parquet.Value, float64) {
		return parquet.FloatValue(float32(bits) / 7), float64(float32(bits) / 7)
	}},
	{parquet.Int(32), func(bits uint64) (parquet.Value, float64) {
		return parquet.Int32Value(int32(bits)), float64(int32(bits))
	}},
	{parquet.Uint(32), func(bits uint64) (parquet.Value, float64) {
		return parquet.Int32Value(int32(bits)), float64(uint32(bits))
	}},
	{parquet.Int(64), func(bits uint64) (parquet.Value, float64) {
		return parquet.Int64Value(int64(bits)), float64(int64(bits))
	}},
	{parquet.Uint(64), func(bits uint64) (parquet.Value, float64) {
		return parquet.Int64Value(int64(bits)), float64(bits)
	}},
	{parquet.Decimal(3, 9, parquet.Int32Type), func(bits uint64) (parquet.Value, float64) {
		return parquet.Int32Value(int32(bits) / 4), float64(int32(bits)/4) / 1000
	}},
}

// The files are parquet-go's, whose writer shares no code with the decoder of numbers.
func TestColumnsOfNumbersInEveryEncoding(t *testing.T) {
	t.Parallel()
	codecs := []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Lz4Raw}
	encodings := []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary, &parquet.ByteStreamSplit}
	rapid.Check(t, func(rt *rapid.T) {
		kind := rapid.SampledFrom(numberTypes).Draw(rt, "type")
		node := parquet.Encoded(kind.node, rapid.SampledFrom(encodings).Draw(rt, "encoding"))
		nullShare := rapid.SampledFrom([]float64{0, 0.002, 0.5, 1}).Draw(rt, "nulls")
		level := 0
		if nullShare > 0 || rapid.Bool().Draw(rt, "optional") {
			node, level = parquet.Optional(node), 1
		}
		rows := rapid.SampledFrom([]int{1, 9, 700, 3000}).Draw(rt, "rows")
		distinct := rapid.SampledFrom([]uint64{1, 2, 300, 1 << 40}).Draw(rt, "distinct")
		rng := random.Draw(rapid.Uint64().Draw(rt, "seed"), 0)

		var content bytes.Buffer
		writer := parquet.NewWriter(&content, parquet.NewSchema("table", parquet.Group{"A": node}),
			parquet.Compression(rapid.SampledFrom(codecs).Draw(rt, "codec")),
			parquet.DataPageVersion(rapid.IntRange(1, 2).Draw(rt, "version")),
			parquet.PageBufferSize(rapid.SampledFrom([]int{500, 1 << 16}).Draw(rt, "page")),
			parquet.DictionaryMaxBytes(4000), parquet.MaxRowsPerRowGroup(2000))
		want := make([]float64, rows)
		for row := range want {
			var value parquet.Value
			value, want[row] = kind.value(random.Mix(rng.Uint64N(distinct)))
			value = value.Level(0, level, 0)
			if rng.Float64() < nullShare {
				value, want[row] = parquet.NullValue().Level(0, 0, 0), math.NaN()
			}
			if _, err := writer.WriteRows([]parquet.Row{{value}}); err != nil {
				rt.Fatal(err)
			}
		}
		if err := writer.Close(); err != nil {
			rt.Fatal(err)
		}
		path := filepath.Join(t.TempDir(), "column")
		if err := os.WriteFile(path, content.Bytes(), 0o600); err != nil {
			rt.Fatal(err)
		}
		sameValue := func(got, want float64) bool { return cmp.Compare(got, want) == 0 } // NaN equals NaN.
		got := numbersInShards(rt, path, rapid.IntRange(1, 4).Draw(rt, "shards"))
		if !slices.EqualFunc(got, want, sameValue) {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
}

// numbersInShards reads a file's first column, a shard at a time.
func numbersInShards(t *rapid.T, path string, shards int) (numbers []float64) {
	for shard := range shards {
		g, err := Open(t.Context(), path, grid.Options{}, grid.Purpose{}, new(remarks.Log))
		if err != nil {
			t.Fatal(err)
		}
		err = g.EachBatch(&grid.Plan{Numbers: []int{0}, Shard: shard, Shards: shards}, func(rows *grid.Batch) error {
			numbers = append(numbers, rows.Numbers...)
			return nil
		})
		g.Close()
		if err != nil {
			t.Fatal(err)
		}
	}
	return numbers
}
