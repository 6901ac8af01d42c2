package ingest

import (
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// This file has what Parquet and Arrow share.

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
func (s *source) numberInText(cell string, row int, column string, isString bool) (float64, error) {
	value, ok := s.marks.parse(cell, pointNotation)
	if ok && (isString || cell == "") {
		return value, nil
	}
	return 0, s.errorf("row %d, column %s: %s is not a number; store the column as numbers, "+
		"or if that means a missing value, name it with --missing",
		row+1, words.Quote(column), words.Quote(cell))
}

// timestampText writes so many ticks since 1970 in UTC. Midnight is left out, since pandas stores a date as that.
func timestampText(ticks int64, tick time.Duration) string {
	perSecond := int64(time.Second / tick)
	moment := time.Unix(ticks/perSecond, ticks%perSecond*int64(tick)).UTC()
	return strings.TrimSuffix(moment.Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}

// shortenFloat32s rewrites a column whose every number fits in 32 bits with the digits that were typed:
// 0.1, and not 0.10000000149011612. Whole numbers stay as they are.
func shortenFloat32s(cells []string) {
	shortened := slices.Clone(cells)
	for row, cell := range cells {
		value, err := strconv.ParseFloat(cell, 64)
		switch {
		case err != nil, math.IsNaN(value), value == math.Trunc(value):
		case float64(float32(value)) != value:
			return
		default:
			typed, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', -1, 32), 64)
			shortened[row] = formatNumber(typed)
		}
	}
	copy(cells, shortened)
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
