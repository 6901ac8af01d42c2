package columnar

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/internal/safeparquet"
)

// A chunkReader reads one column of a row group, as text or as numbers. It is used under Source.Guard.
type chunkReader struct {
	numbers   *safeparquet.Numbers // The quick way, which serves nearly every column of numbers.
	general   *cursor              // For any other column that is stored.
	partition string               // With neither, the value of every row.
}

// openChunk returns a reader at one of the group's rows.
func (g rowGroup) openChunk(column, row int, asNumbers bool) (*chunkReader, error) {
	if column >= len(g.file.columns) {
		return &chunkReader{partition: g.file.partitions[column-len(g.file.columns)]}, nil
	}
	leaf := g.file.columns[column]
	chunk := &g.file.decoder.Metadata().RowGroups[g.number].Columns[leaf.Index()].MetaData
	if chunk.Codec == format.Lz4 || chunk.Codec == format.LZO {
		return nil, g.file.source.Errorf("it uses the deprecated %v codec, which gxpipe cannot read; "+
			"write it again with snappy, zstd or LZ4_RAW", chunk.Codec)
	}
	if chunk.NumValues != int64(g.rows) {
		return nil, errors.New("a column and its row group differ in length")
	}
	kind := kindOf(leaf)
	typesAgree := int(chunk.Type) == int(leaf.Type().Kind())
	if asNumbers && kind.numeric && kind.scale == 0 && typesAgree {
		numbers, err := safeparquet.OpenNumbers(g.file.content, chunk, leaf.Optional(), kind.unsigned)
		if err != nil {
			return nil, err
		}
		if numbers != nil {
			return &chunkReader{numbers: numbers}, numbers.Skip(row)
		}
	}
	general, err := g.openCursor(leaf, chunk, row)
	return &chunkReader{general: general}, err
}

// read fills text or numbers with the next rows. The other is nil.
func (c *chunkReader) read(text []string, numbers []float64) error {
	switch {
	case text != nil && c.general == nil:
		for i := range text {
			text[i] = c.partition
		}
		return nil
	case text != nil:
		return c.general.readText(text)
	case c.numbers == nil:
		return c.general.readNumbers(numbers)
	}
	return c.numbers.Read(numbers)
}

// close gives the decoders their buffers back.
func (c *chunkReader) close() error {
	if c.general != nil {
		parquet.Release(c.general.page)
		c.general.page = nil
		return c.general.pages.Close()
	}
	if c.numbers != nil {
		c.numbers.Close()
	}
	return nil
}

// A cursor reads a column chunk of any type, a value at a time. It is used under Source.Guard.
type cursor struct {
	group   rowGroup
	name    string // The column's.
	kind    parquetKind
	nextRow int // In the group.

	pages     parquet.Pages
	pagesRead int
	nullPages map[int]int // The lengths of the pages of nulls that the decoder cannot read, by position.

	// The current page:
	page     parquet.Page // It is nil for one of nullPages.
	rowsLeft int
	values   parquet.ValueReader
}

// openCursor checks a column's chunk, and returns a cursor at one of the group's rows.
func (g rowGroup) openCursor(leaf *parquet.Column, chunk *format.ColumnMetaData, row int) (*cursor, error) {
	nesting := safeparquet.NestingOf(leaf.MaxRepetitionLevel(), leaf.MaxDefinitionLevel())
	nullPages, err := safeparquet.CheckChunk(g.file.content, chunk, nesting)
	if err != nil {
		return nil, err
	}
	c := &cursor{
		group:     g,
		name:      leaf.Name(),
		kind:      kindOf(leaf),
		pages:     g.file.decoder.RowGroups()[g.number].ColumnChunks()[leaf.Index()].Pages(),
		nullPages: nullPages,
	}
	return c, c.eachValue(row, func(int, parquet.Value) error { return nil })
}

// endlessNulls stands in for the values of a page of nulls.
var endlessNulls = parquet.ValueReaderFunc(func(values []parquet.Value) (int, error) {
	clear(values)
	return len(values), nil
})

// advance moves to a page that has rows left, unless the current one has.
func (c *cursor) advance() (err error) {
	for c.rowsLeft == 0 {
		parquet.Release(c.page)
		c.page, err = c.pages.ReadPage()
		nulls, isNullPage := c.nullPages[c.pagesRead]
		c.pagesRead++
		switch {
		case errors.Is(err, io.EOF):
			return errors.New("a column ends early")
		case err == nil:
			c.rowsLeft = int(c.page.NumValues())
			c.values = c.page.Values()
		case isNullPage:
			c.page = nil
			c.rowsLeft = nulls
			c.values = endlessNulls
		default:
			return err
		}
	}
	return nil
}

// eachValue passes the next count values to visit, numbered from 0.
func (c *cursor) eachValue(count int, visit func(i int, value parquet.Value) error) error {
	buffer := make([]parquet.Value, min(count, 256))
	for done := 0; done < count; {
		if err := c.advance(); err != nil {
			return err
		}
		wanted := min(len(buffer), count-done, c.rowsLeft)
		read, err := c.values.ReadValues(buffer[:wanted])
		failed := err != nil && !errors.Is(err, io.EOF)
		if read == 0 || failed {
			return errors.Join(errors.New("a page ends early"), err)
		}
		for i, value := range buffer[:read] {
			if err := visit(done+i, value); err != nil {
				return err
			}
		}
		done += read
		c.rowsLeft -= read
		c.nextRow += read
	}
	return nil
}

// readText fills cells with the next values.
func (c *cursor) readText(cells []string) error {
	var recent celltext.Recent
	clean := func(stored []byte) string { return celltext.Clean(string(stored)) }
	return c.eachValue(len(cells), func(i int, value parquet.Value) error {
		if value.Kind() == parquet.ByteArray && !c.kind.numeric {
			cells[i] = recent.Cell(value.ByteArray(), clean)
		} else {
			cells[i] = c.kind.text(value)
		}
		return nil
	})
}

// readNumbers fills numbers with the next values. A null is NaN.
func (c *cursor) readNumbers(numbers []float64) error {
	file := c.group.file
	firstInFile := c.group.firstInFile + c.nextRow
	return c.eachValue(len(numbers), func(i int, value parquet.Value) (err error) {
		if c.kind.numeric {
			numbers[i] = c.kind.number(value)
			return nil
		}
		cell := c.kind.text(value)
		numbers[i], err = numberInText(file.source, file.marks, cell, firstInFile+i, c.name, isBytes(value.Kind()))
		return err
	})
}

// A parquetKind says what a column's stored values mean. Parquet
// stores a few physical types, and a column's logical type interprets them.
type parquetKind struct {
	numeric  bool
	unsigned bool
	half     bool // A float of 16 bits, stored as two bytes.
	date     bool // Stored as days since 1970.
	decimal  bool // Stored as an integer, which is to be divided by 10^scale.
	scale    int
	tick     time.Duration // Of a timestamp, which is stored as so many since 1970. Otherwise 0.
}

func kindOf(column *parquet.Column) parquetKind {
	var storedAsNumbers bool
	switch column.Type().Kind() {
	case parquet.Int32, parquet.Int64, parquet.Float, parquet.Double:
		storedAsNumbers = true
	}
	logical := column.Type().LogicalType()
	if logical == nil {
		return parquetKind{numeric: storedAsNumbers}
	}
	switch meaning := logical.Value.(type) {
	case nil, *format.NullType:
		return parquetKind{numeric: storedAsNumbers}
	case *format.IntType:
		return parquetKind{numeric: storedAsNumbers, unsigned: !meaning.IsSigned}
	case *format.DecimalType:
		return parquetKind{numeric: true, decimal: true, scale: int(meaning.Scale)}
	case *format.Float16Type:
		return parquetKind{numeric: true, half: true}
	case *format.DateType:
		return parquetKind{date: true}
	case *format.TimestampType:
		if meaning.Unit.Value != nil {
			return parquetKind{tick: meaning.Unit.Value.Duration()}
		}
	}
	return parquetKind{} // Strings, times and the like.
}

// isBytes reports whether a physical type is a string of bytes.
func isBytes(stored parquet.Kind) bool {
	return stored == parquet.ByteArray || stored == parquet.FixedLenByteArray
}

// number converts a value of a numeric column. A null is NaN.
func (k parquetKind) number(value parquet.Value) float64 {
	stored := value.Kind()
	switch {
	case value.IsNull():
		return math.NaN()
	case stored == parquet.Double:
		return value.Double()
	case stored == parquet.Float:
		return float64(value.Float())
	case k.half:
		return halfToFloat(binary.LittleEndian.Uint16(value.ByteArray()))
	case k.decimal && isBytes(stored):
		return decimalToFloat(twosComplement(value.ByteArray()), k.scale)
	case k.unsigned && stored == parquet.Int32:
		return float64(value.Uint32())
	case k.unsigned:
		return float64(value.Uint64())
	case stored == parquet.Int32:
		return float64(value.Int32()) / math.Pow10(k.scale)
	}
	return float64(value.Int64()) / math.Pow10(k.scale)
}

// twosComplement reads a signed integer of any length, with its highest byte first.
func twosComplement(stored []byte) *big.Int {
	integer := new(big.Int).SetBytes(stored)
	negative := len(stored) > 0 && stored[0] >= 0x80
	if negative {
		modulus := new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored)))
		integer.Sub(integer, modulus)
	}
	return integer
}

// text converts a value of any column. A null is empty, and a long integer keeps all its digits.
func (k parquetKind) text(value parquet.Value) string {
	const secondsInDay = 86400
	stored := value.Kind()
	switch {
	case value.IsNull():
		return ""
	case k.date:
		return time.Unix(int64(value.Int32())*secondsInDay, 0).UTC().Format(time.DateOnly)
	case stored == parquet.Int64 && k.tick > 0:
		return timestampText(value.Int64(), k.tick)
	case stored == parquet.Int64 && k.unsigned:
		return strconv.FormatUint(value.Uint64(), 10)
	case stored == parquet.Int64 && !k.decimal:
		return strconv.FormatInt(value.Int64(), 10)
	case k.numeric:
		return celltext.FormatNumber(k.number(value))
	}
	return celltext.Clean(value.String())
}
