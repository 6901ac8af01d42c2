package adjust

import (
	"context"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/store"
)

// write writes the table with its decisions, and then the critical values if they were asked for.
func write(ctx context.Context, tests *testTable, decided decision, opt Options, log *remarks.Log) error {
	file := store.TableFile{Path: opt.Out, Format: opt.Format, Inputs: []string{opt.Table}}
	if decided.constantsFile != "" {
		file.Inputs = append(file.Inputs, decided.constantsFile)
	}
	added := decisionColumns(tests, decided)
	own := ownColumns(tests, added, file.ChosenFormat(), log)
	err := file.Write(ctx, &export.Table{Rows: len(tests.p), Columns: slices.Concat(own, added)}, log)
	if err != nil || opt.Tuning.PrintConstants == "" {
		return err
	}
	constants := store.TableFile{Path: opt.Tuning.PrintConstants, Inputs: append(file.Inputs, opt.Out)}
	return constants.Write(ctx, constantsTable(decided.outcome.Stepwise), log)
}

// decisionColumns returns the columns that are added to the table.
func decisionColumns(tests *testTable, decided decision) []export.Column {
	adjusted, selected := decided.outcome.Adjusted, decided.outcome.Selected
	if adjusted == nil {
		adjusted = series.Missing(len(tests.p))
	}
	columns := []export.Column{column.Numbers("p_adj", adjusted), column.Flags("selected", selected)}
	if tests.sign != nil {
		columns = append(columns, column.Text("direction", func(row int) string {
			if !selected[row] {
				return hierarchical.None.String()
			}
			return hierarchical.DirectionOf(tests.sign[row]).String()
		}))
	}
	return append(columns, decided.columns...)
}

// ownColumns returns the table's own columns, renamed where an added one has the same name.
func ownColumns(tests *testTable, added []export.Column, format export.Format, log *remarks.Log) []export.Column {
	var own []export.Column
	for index, original := range tests.table.Names() {
		name := column.FreeName(added, original)
		if name != original {
			name = column.FreeName(slices.Concat(own, added), name)
			log.Notef("the table's own column %s is now %s", words.Quote(original), words.Quote(name))
		}
		own = append(own, passThrough(tests, index, name, format))
	}
	return own
}

// passThrough keeps a column's cells as they are in text. Numbers stay numbers
// in typed formats and lose decimal commas; ids such as 01005 stay text.
func passThrough(tests *testTable, index int, name string, format export.Format) export.Column {
	cells := tests.table.Columns[index].Values
	asText := export.Strings(name, cells)
	textFormat := format == export.TSV || format == export.CSV
	switch {
	case textFormat && !slices.ContainsFunc(cells, hasComma):
		return asText
	case index == 0 && name != tests.pName: // The first column holds the ids.
		return asText
	case !tests.table.Numeric(index) || slices.ContainsFunc(cells, isDigitLabel):
		return asText
	}
	values, err := tests.table.Numbers(index)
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
