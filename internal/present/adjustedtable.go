package present

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/screening"
)

// AdjustedTable returns the user's table with its decisions. A column of its own that has the name of an added one
// is renamed.
func AdjustedTable(tests *adjust.Tests, decided *adjust.Decision, format export.Format, log *remarks.Log) *export.Table {
	added := decisionColumns(tests, decided)
	var own []export.Column
	for index, original := range tests.Table.Names() {
		name := column.FreeName(added, original)
		if name != original {
			name = column.FreeName(slices.Concat(own, added), name)
			log.Notef("the table's own column %s is now %s", words.Quote(original), words.Quote(name))
		}
		own = append(own, passThrough(tests, index, name, format))
	}
	return &export.Table{Rows: len(tests.P), Columns: slices.Concat(own, added)}
}

// decisionColumns returns the columns that are added to the table.
func decisionColumns(tests *adjust.Tests, decided *adjust.Decision) []export.Column {
	adjusted, selected := decided.Outcome.Adjusted, decided.Outcome.Selected
	if adjusted == nil {
		adjusted = series.Missing(len(tests.P))
	}
	columns := []export.Column{column.Numbers("p_adj", adjusted), column.Flags("selected", selected)}
	if tests.Sign != nil {
		columns = append(columns, column.Text("direction", func(row int) string {
			if !selected[row] {
				return hierarchical.None.String()
			}
			return hierarchical.DirectionOf(tests.Sign[row]).String()
		}))
	}
	if result := decided.ThreeStep; result != nil {
		columns = append(columns,
			column.Numbers("p_screen_adj", series.Pick(result.ScreenAdjusted, decided.GeneOf)),
			column.Flags("screened", series.Pick(result.Screened, decided.GeneOf)),
			column.Numbers("p_within", series.Pick(result.Within, decided.CellOf)),
		)
	}
	return columns
}

// passThrough keeps a column's cells as they are in text. Numbers stay numbers
// in typed formats and lose decimal commas; ids such as 01005 stay text.
func passThrough(tests *adjust.Tests, index int, name string, format export.Format) export.Column {
	cells := tests.Table.Columns[index].Values
	asText := export.Strings(name, cells)
	textFormat := format == export.TSV || format == export.CSV
	switch {
	case textFormat && !slices.ContainsFunc(cells, hasComma):
		return asText
	case index == 0 && name != tests.PName: // The first column holds the ids.
		return asText
	case !tests.Table.Numeric(index) || slices.ContainsFunc(cells, isDigitLabel):
		return asText
	}
	values, err := tests.Table.Numbers(index)
	if err != nil {
		return asText
	}
	return export.Exact(name, func(row int) float64 { return values[row] })
}

func hasComma(cell string) bool { return strings.Contains(cell, ",") }

// isDigitLabel reports whether a cell has only digits, and would lose some as a number.
func isDigitLabel(cell string) bool {
	const exactDigits = 15
	leadingZero := len(cell) > 1 && cell[0] == '0'
	return (leadingZero || len(cell) > exactDigits) && strings.Trim(cell, "0123456789") == ""
}

// ConstantsTable is what --print-constants writes.
func ConstantsTable(stepwise *screening.Stepwise) *export.Table {
	return &export.Table{Rows: len(stepwise.Critical), Columns: []export.Column{
		column.Count("step", func(row int) int { return row + 1 }),
		export.Exact(adjust.CriticalColumn, func(row int) float64 { return stepwise.Critical[row] }),
		column.Numbers("critical_p", stepwise.Levels),
	}}
}
