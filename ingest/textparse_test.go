package ingest

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Whichever way reads a field, the bits are those of strconv.
func TestRowsOfNumbersAreReadToTheLastBit(t *testing.T) {
	field := rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{0,3}\.?[0-9]{0,7}`),
		rapid.StringMatching(`[-+]?[0-9]{0,12}\.?[0-9]{0,20}([eE][-+]?[0-9]{0,3})?`),
		rapid.StringMatching(`[0-9]{1,3}[-/:.a°][0-9]{1,2}\.?`),
	)
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			fields := rapid.SliceOfN(field, 1, 6).Draw(t, "fields")
			rows := &textRows{source: &source{ctx: t.Context()}, lines: new(lineReader), delimiter: '\t'}
			rows.names, rows.notation = make([]string, len(fields)), pointNotation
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
			err := rows.parseRow(line{text: []byte(strings.Join(fields, "\t"))}, got, nil, 0, new(recentCells))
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

// The buffers of earlier batches serve later ones, in the whole file and in a shard.
func TestLongTextKeepsEveryRow(t *testing.T) {
	const genes = 40_000
	padding := strings.Repeat("x", 100)
	var content strings.Builder
	content.WriteString("gene\tdescription\tA\tB\n")
	for gene := range genes {
		number := strconv.Itoa(gene)
		content.WriteString("g" + number + "\t" + padding[:gene%100+1] + "\t" + number + ".5\t-" + number + "\n")
	}
	path := file(t, "matrix", content.String())
	for _, shards := range []int{1, 2} {
		reader, err := Open([]string{path}, nil, Options{Shard: 1, Shards: shards})
		if err != nil {
			t.Fatal(err)
		}
		matrix, err := reader.ReadAll()
		if err != nil || len(matrix.Genes) != genes/shards {
			t.Fatal(err)
		}
		for i, row := range matrix.Rows {
			sameText := matrix.Genes[i] == "g"+strconv.Itoa(row) && matrix.Annotation[0].Values[i] == padding[:row%100+1]
			values := matrix.Values.RawRowView(i)
			if !sameText || !sameValue(values[0], float64(row)+0.5) || !sameValue(values[1], -float64(row)) {
				t.Fatalf("row %d is read as %s %v", row, matrix.Genes[i], values)
			}
		}
	}
}
