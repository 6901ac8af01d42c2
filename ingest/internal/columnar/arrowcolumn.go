package columnar

import (
	"math"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
)

// arrowNumbers returns a reader of a numeric column's values, and nil for any other column.
// The caller must check for a null first.
func arrowNumbers(column arrow.Array) func(row int) float64 {
	switch typed := column.(type) {
	case *array.Float64:
		return typed.Value
	case *array.Float32:
		return asFloat64(typed.Value)
	case *array.Float16:
		return func(row int) float64 { return halfToFloat(typed.Value(row).Uint16()) }
	case *array.Int8:
		return asFloat64(typed.Value)
	case *array.Int16:
		return asFloat64(typed.Value)
	case *array.Int32:
		return asFloat64(typed.Value)
	case *array.Int64:
		return asFloat64(typed.Value)
	case *array.Uint8:
		return asFloat64(typed.Value)
	case *array.Uint16:
		return asFloat64(typed.Value)
	case *array.Uint32:
		return asFloat64(typed.Value)
	case *array.Uint64:
		return asFloat64(typed.Value)
	case *array.Decimal128:
		return func(row int) float64 { return decimalToFloat(typed.Value(row).BigInt(), decimalScale(column)) }
	case *array.Decimal256:
		return func(row int) float64 { return decimalToFloat(typed.Value(row).BigInt(), decimalScale(column)) }
	case *array.Dictionary:
		return dictionaryNumbers(typed)
	}
	return nil
}

// A narrowNumber is a type that Go converts to float64.
type narrowNumber interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32
}

func asFloat64[Number narrowNumber](valueAt func(row int) Number) func(row int) float64 {
	return func(row int) float64 { return float64(valueAt(row)) }
}

func decimalScale(column arrow.Array) int {
	return int(column.DataType().(arrow.DecimalType).GetScale())
}

// dictionaryNumbers is arrowNumbers for a column that holds indices into a dictionary of its values.
func dictionaryNumbers(column *array.Dictionary) func(row int) float64 {
	numberAt := arrowNumbers(column.Dictionary())
	if numberAt == nil {
		return nil
	}
	return func(row int) float64 {
		entry := column.GetValueIndex(row)
		if column.Dictionary().IsNull(entry) {
			return math.NaN()
		}
		return numberAt(entry)
	}
}

// arrowText converts a value of any column. A null is empty, and a long integer keeps all its digits.
func arrowText(column arrow.Array, row int) string {
	if column.DataType().ID() == arrow.NULL || column.IsNull(row) {
		return ""
	}
	switch typed := column.(type) {
	case *array.Dictionary:
		return arrowText(typed.Dictionary(), typed.GetValueIndex(row))
	case *array.Timestamp:
		return timestampText(int64(typed.Value(row)), typed.DataType().(*arrow.TimestampType).Unit.Multiplier())
	case *array.Int64, *array.Uint64:
		return column.ValueStr(row)
	case interface{ Value(int) []byte }: // Every kind of binary.
		return celltext.Clean(string(typed.Value(row)))
	case interface{ Value(int) string }: // Every kind of string. A copy does not keep the record in memory.
		return celltext.Clean(strings.Clone(typed.Value(row)))
	}
	if numberAt := arrowNumbers(column); numberAt != nil {
		return celltext.FormatNumber(numberAt(row))
	}
	return celltext.Clean(column.ValueStr(row))
}
