package ingest

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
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
