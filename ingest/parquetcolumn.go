package ingest

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gxpipe/gxpipe/internal/words"
)

// A parquetKind says what a column's stored values mean.
type parquetKind struct {
	numeric, unsigned, half, date bool
	decimal                       bool
	scale                         int
}

func kindOf(column *parquet.Column) parquetKind {
	stored := column.Type().Kind()
	k := parquetKind{numeric: slices.Contains([]parquet.Kind{parquet.Int32, parquet.Int64, parquet.Float, parquet.Double}, stored)}
	logical := column.Type().LogicalType()
	if logical == nil {
		return k
	}
	switch l := logical.Value.(type) {
	case nil, *format.NullType:
	case *format.IntType:
		k.unsigned = !l.IsSigned
	case *format.DecimalType:
		k.numeric, k.decimal, k.scale = true, true, int(l.Scale)
	case *format.Float16Type:
		k.numeric, k.half = true, true
	case *format.DateType:
		k.numeric, k.date = false, true
	default:
		k.numeric = false
	}
	return k
}

// number converts a value of a numeric column.
func (k parquetKind) number(v parquet.Value) float64 {
	switch stored := v.Kind(); {
	case v.IsNull():
		return math.NaN()
	case stored == parquet.Double:
		return v.Double()
	case stored == parquet.Float:
		return float64(v.Float())
	case k.half:
		return halfToFloat(binary.LittleEndian.Uint16(v.ByteArray()))
	case k.decimal && (stored == parquet.ByteArray || stored == parquet.FixedLenByteArray):
		raw := v.ByteArray()
		n := new(big.Int).SetBytes(raw)
		if len(raw) > 0 && raw[0] >= 0x80 { // Two's complement.
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
		return scaled(n, k.scale)
	case k.unsigned && stored == parquet.Int32:
		return float64(v.Uint32())
	case k.unsigned:
		return float64(v.Uint64())
	case stored == parquet.Int32:
		return float64(v.Int32()) / math.Pow10(k.scale)
	}
	return float64(v.Int64()) / math.Pow10(k.scale)
}

// scaled returns n·10^−scale, correctly rounded.
func scaled(n *big.Int, scale int) float64 {
	v, _ := strconv.ParseFloat(n.String()+"e"+strconv.Itoa(-scale), 64) // Out of range gives ±Inf.
	return v
}

// halfToFloat converts IEEE 754's 16-bit format.
func halfToFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	return math.Copysign(v, float64(int16(bits)))
}

func (k parquetKind) text(v parquet.Value) string {
	switch stored := v.Kind(); {
	case v.IsNull():
		return ""
	case k.date:
		return time.Unix(int64(v.Int32())*86400, 0).UTC().Format(time.DateOnly)
	case stored == parquet.Int64 && k.unsigned:
		return strconv.FormatUint(v.Uint64(), 10)
	case stored == parquet.Int64 && !k.decimal:
		return strconv.FormatInt(v.Int64(), 10)
	case k.numeric:
		return formatNumber(k.number(v))
	}
	return trim(strings.ToValidUTF8(v.String(), "\ufffd"))
}

// A cursor reads one column chunk.
type cursor struct {
	group rowGroup
	name  string
	kind  parquetKind
	row   int // The next one, among all rows.

	pages  parquet.Pages
	page   parquet.Page
	left   int // Rows of the page.
	values parquet.ValueReader
	// A page of doubles is read in place: its values or their dictionary, its indices, and its null marks.
	doubles []float64
	indices []int32
	defined []byte
}

// advance moves to a page that has rows left.
func (c *cursor) advance() (err error) {
	for c.left == 0 {
		parquet.Release(c.page)
		if c.page, err = c.pages.ReadPage(); errors.Is(err, io.EOF) {
			return errors.New("a column ends early")
		} else if err != nil {
			return err
		}
		c.left, c.values, c.doubles, c.indices = int(c.page.NumValues()), nil, nil, nil
	}
	return nil
}

// each passes the next n values to visit.
func (c *cursor) each(n int, visit func(i int, v parquet.Value) error) error {
	buffer := make([]parquet.Value, min(n, 256))
	for i := 0; i < n; {
		if err := c.advance(); err != nil {
			return err
		}
		if c.values == nil {
			c.values = c.page.Values()
		}
		read, err := c.values.ReadValues(buffer[:min(len(buffer), n-i, c.left)])
		if read == 0 || err != nil && !errors.Is(err, io.EOF) {
			return errors.Join(errors.New("a page ends early"), err)
		}
		for _, v := range buffer[:read] {
			if err := visit(i, v); err != nil {
				return err
			}
			i, c.row = i+1, c.row+1
		}
		c.left -= read
	}
	return nil
}

func (c *cursor) readText(cells []string) error {
	return c.each(len(cells), func(i int, v parquet.Value) error {
		cells[i] = c.kind.text(v)
		return nil
	})
}

func (c *cursor) readNumbers(numbers []float64) error {
	if err := c.advance(); err != nil {
		return err
	}
	if c.page.Type().Kind() == parquet.Double {
		return c.readDoubles(numbers)
	}
	return c.each(len(numbers), func(i int, v parquet.Value) (err error) {
		if c.kind.numeric {
			numbers[i] = c.kind.number(v)
		} else {
			numbers[i], err = c.group.numberInText(c.kind.text(v), c.row-c.group.first+c.group.offset(), c.name, c.kind.date || v.Kind() != parquet.ByteArray)
		}
		return err
	})
}

// offset returns the number of its file's rows before the group.
func (g rowGroup) offset() (rows int) {
	for _, earlier := range g.file.Metadata().RowGroups[:g.number] {
		rows += int(earlier.NumRows)
	}
	return rows
}

// numberInText reads a cell of a typed file's column that is not numeric. Only strings may hold numbers.
func (s *source) numberInText(cell string, row int, column string, otherType bool) (float64, error) {
	v, ok := pointNotation.parse(cell)
	if !ok || otherType && cell != "" {
		return 0, s.errorf("row %d, column %s: %s is not a number; store the column as numbers", row+1, words.Quote(column), words.Quote(cell))
	}
	return v, nil
}

func (c *cursor) readDoubles(numbers []float64) error {
	for len(numbers) > 0 {
		if err := c.advance(); err != nil {
			return err
		}
		if c.doubles == nil {
			data := c.page.Data()
			if dictionary := c.page.Dictionary(); dictionary != nil {
				c.indices, data = data.Int32(), dictionary.Page().Data()
			}
			c.doubles, c.defined = data.Double(), c.page.DefinitionLevels()
			if c.page.NumNulls() == 0 {
				c.defined = nil
			}
		}
		n := min(len(numbers), c.left)
		if c.defined == nil && c.indices == nil {
			c.doubles = c.doubles[copy(numbers, c.doubles[:n:len(c.doubles)]):]
		} else {
			c.spread(numbers[:n])
		}
		numbers, c.left = numbers[n:], c.left-n
	}
	return nil
}

// spread reads doubles from a page with nulls or a dictionary.
func (c *cursor) spread(numbers []float64) {
	for i := range numbers {
		switch {
		case c.defined != nil && c.defined[i] == 0:
			numbers[i] = math.NaN()
		case c.indices != nil:
			numbers[i], c.indices = c.doubles[c.indices[0]], c.indices[1:]
		default:
			numbers[i], c.doubles = c.doubles[0], c.doubles[1:]
		}
	}
	if c.defined != nil {
		c.defined = c.defined[len(numbers):]
	}
}

func (c *cursor) close() error {
	parquet.Release(c.page)
	c.page = nil
	return c.pages.Close()
}
