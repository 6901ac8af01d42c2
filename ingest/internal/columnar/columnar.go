// Package columnar reads Parquet and Arrow, which store a table column by column, each with its type.
package columnar

import (
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// pandasIndex returns the column in which pandas stored its index, or none. metadata looks up the file's own keys.
func pandasIndex(columns []string, metadata func(key string) (string, bool)) int {
	const unnamedIndex = "__index_level_0__"
	var pandas struct {
		IndexColumns []any `json:"index_columns"` // Names, or descriptions of ranges that are not stored.
	}
	text, _ := metadata("pandas")
	err := json.Unmarshal([]byte(text), &pandas)
	if err == nil && len(pandas.IndexColumns) > 0 {
		if name, ok := pandas.IndexColumns[0].(string); ok {
			return slices.Index(columns, name)
		}
	}
	return slices.Index(columns, unnamedIndex)
}

// numberInText reads a number from a column that is not stored as numbers; row counts from 0.
// Only strings may hold numbers. In a column of another type, such as dates, every cell must be empty.
func numberInText(
	s *source.Source, marks celltext.MissingMarks, cell string, row int, column string, isString bool,
) (float64, error) {
	value, ok := marks.Parse(cell, celltext.PointNotation)
	if ok && (isString || cell == "") {
		return value, nil
	}
	return 0, s.Errorf("row %d, column %s: %s is not a number; store the column as numbers, "+
		"or if that means a missing value, name it with --missing",
		row+1, words.Quote(column), words.Quote(cell))
}

// timestampText writes so many ticks since 1970 in UTC. Midnight is left out, since pandas stores a date as that.
func timestampText(ticks int64, tick time.Duration) string {
	perSecond := int64(time.Second / tick)
	moment := time.Unix(ticks/perSecond, ticks%perSecond*int64(tick)).UTC()
	return strings.TrimSuffix(moment.Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}

// decimalToFloat returns digits·10^−scale, correctly rounded.
func decimalToFloat(digits *big.Int, scale int) float64 {
	value, _ := strconv.ParseFloat(digits.String()+"e"+strconv.Itoa(-scale), 64) // Out of range gives ±Inf.
	return value
}

// halfToFloat converts IEEE 754's 16-bit format: a sign, 5 bits of exponent e and
// 10 of fraction f. The size is (1 + f/2¹⁰)·2^(e−15), unless e is 0 or 31.
func halfToFloat(bits uint16) float64 {
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	var size float64
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent < 31:
		size = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		size = math.Inf(1)
	default:
		size = math.NaN()
	}
	return math.Copysign(size, float64(int16(bits)))
}
