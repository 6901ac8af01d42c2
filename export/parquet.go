package export

import (
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"

	"github.com/gxpipe/gxpipe/internal/base/parallel"
)

// orderedGroup keeps the columns in the table's order. A parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (t *Table) parquetSchema() (*parquet.Schema, error) {
	group, position := parquet.Group{}, map[string]int{}
	for i, c := range t.Columns {
		if _, taken := group[c.Name]; taken {
			return nil, fmt.Errorf("two columns are called %q, which Parquet does not allow", c.Name)
		}
		leaf := parquet.Leaf(parquet.DoubleType)
		switch c.kind {
		case textKind:
			leaf = parquet.String()
		case integerKind:
			leaf = parquet.Int(64)
		case flagKind:
			leaf = parquet.Leaf(parquet.BooleanType)
		}
		var codec compress.Codec = &parquet.Uncompressed
		if c.compressesWell(t.Rows) {
			codec = &parquet.Snappy
		}
		group[c.Name] = parquet.Optional(parquet.Compressed(parquet.Encoded(leaf, &parquet.Plain), codec))
		position[c.Name] = i
	}
	fields := group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return position[a.Name()] - position[b.Name()] })
	return parquet.NewSchema("table", orderedGroup{group, fields}), nil
}

// compressesWell judges a column by its first rows. Measurements hardly shrink, and are far quicker to read as they
// are. Text, counts and numbers that repeat shrink to 60% or less.
func (c *Column) compressesWell(rows int) bool {
	const rowsSeen = 512
	if c.kind != numberKind && c.kind != exactKind {
		return true
	}
	var stored []byte
	for row := range min(rows, rowsSeen) {
		if value := c.number(row); !math.IsNaN(value) {
			stored = binary.LittleEndian.AppendUint64(stored, math.Float64bits(value))
		}
	}
	return 5*len(snappy.Encode(nil, stored)) <= 3*len(stored)
}

// pageBytes is the size of a page. A reader holds one of every column at a time.
const pageBytes = 64 << 10

// groupRows returns the number of rows in a Parquet row group or an Arrow record batch.
func (t *Table) groupRows() int { return min(1<<17, max(256, 1<<24/max(1, len(t.Columns)))) }

func (t *Table) writeParquet(w io.Writer) error {
	schema, err := t.parquetSchema()
	if err != nil {
		return err
	}
	writer := parquet.NewWriter(w, schema,
		parquet.PageBufferSize(pageBytes),
		parquet.CreatedBy("gxpipe", "1", "export"),
		parquet.DataPageVersion(1),
	)
	for _, key := range slices.Sorted(maps.Keys(t.Metadata)) {
		writer.SetKeyValueMetadata(key, t.Metadata[key])
	}
	for first := 0; first < t.Rows; first += t.groupRows() {
		end := min(first+t.groupRows(), t.Rows)
		columnWriters := writer.ColumnWriters()
		err := parallel.Each(len(t.Columns), func(i int) error {
			return t.Columns[i].writeParquetRows(columnWriters[i], i, first, end)
		})
		if err != nil {
			return err
		}
		if err := writer.Flush(); err != nil {
			return err
		}
	}
	return writer.Close()
}

// writeParquetRows writes the rows [first, end) of a column, which is at the given place in its table.
func (c *Column) writeParquetRows(writer *parquet.ColumnWriter, place, first, end int) error {
	const batch = 1024
	values := make([]parquet.Value, 0, min(end-first, batch))
	for start := first; start < end; start += batch {
		values = values[:0]
		for row := start; row < min(start+batch, end); row++ {
			values = append(values, c.parquetValue(row, place))
		}
		if _, err := writer.WriteRowValues(values); err != nil {
			return err
		}
	}
	return writer.Flush()
}

func (c *Column) parquetValue(row, column int) parquet.Value {
	if c.kind == textKind {
		if s, ok := c.text(row); ok {
			return parquet.ByteArrayValue([]byte(s)).Level(0, 1, column)
		}
		return parquet.NullValue().Level(0, 0, column)
	}
	switch v := c.number(row); {
	case math.IsNaN(v):
		return parquet.NullValue().Level(0, 0, column)
	case c.kind == integerKind:
		return parquet.Int64Value(int64(v)).Level(0, 1, column)
	case c.kind == flagKind:
		return parquet.BooleanValue(v != 0).Level(0, 1, column)
	default:
		return parquet.DoubleValue(v).Level(0, 1, column)
	}
}
