package delimited

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
)

// Whichever way reads a field, the bits are those of strconv.
func TestRowsOfNumbersAreReadToTheLastBit(t *testing.T) {
	t.Parallel()
	field := rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{0,3}\.?[0-9]{0,7}`),
		rapid.StringMatching(`[-+]?[0-9]{0,12}\.?[0-9]{0,20}([eE][-+]?[0-9]{0,3})?`),
		rapid.StringMatching(`[0-9]{1,3}[-/:.a°][0-9]{1,2}\.?`),
	)
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			fields := rapid.SliceOfN(field, 1, 6).Draw(t, "fields")
			rows := &Rows{source: &source.Source{Context: t.Context()}, Lines: new(LineReader), Delimiter: '\t'}
			rows.names, rows.notation = make([]string, len(fields)), celltext.PointNotation
			want, allValid := make([]float64, len(fields)), true
			for i, field := range fields {
				rows.destinations = append(rows.destinations, destination{none, int32(i)})
				value, err := strconv.ParseFloat(field, 64)
				if field == "" || field == "." {
					value, err = math.NaN(), nil
				}
				want[i], allValid = value, allValid && (err == nil || math.IsInf(value, 0))
			}
			got := make([]float64, len(fields))
			err := rows.parseRow(Line{Text: []byte(strings.Join(fields, "\t"))}, got, nil, 0, new(celltext.Recent))
			if (err == nil) != allValid {
				t.Fatalf("%q: %v", fields, err)
			}
			for i := range got {
				if allValid && math.Float64bits(got[i]) != math.Float64bits(want[i]) {
					t.Fatalf("%q are read as %v", fields, got)
				}
			}
		}
	})
}
