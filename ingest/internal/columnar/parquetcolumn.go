package columnar

import (
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
)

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
