// Package column makes the columns of result tables from slices and functions.
package column

import (
	"slices"

	"github.com/gxpipe/gxpipe/export"
)

// Numbers returns a column with a row for each value. NaN is missing.
func Numbers(name string, values []float64) export.Column {
	return export.Number(name, func(row int) float64 { return values[row] })
}

// Flags returns a column of true and false.
func Flags(name string, values []bool) export.Column {
	return export.Flag(name, func(row int) (bool, bool) { return values[row], true })
}

// Count returns a column of whole numbers, none of them missing.
func Count(name string, cell func(row int) int) export.Column {
	return export.Integer(name, func(row int) (int, bool) { return cell(row), true })
}

// Text returns a column of text, none of it missing.
func Text(name string, cell func(row int) string) export.Column {
	return export.Text(name, func(row int) (string, bool) { return cell(row), true })
}

// OptionalText returns a column of text in which an empty cell is missing.
func OptionalText(name string, cell func(row int) string) export.Column {
	return export.Text(name, func(row int) (string, bool) {
		text := cell(row)
		return text, text != ""
	})
}

// FreeName returns name, with input_ before it if one of the columns has that name already.
func FreeName(columns []export.Column, name string) string {
	for slices.ContainsFunc(columns, func(c export.Column) bool { return c.Name == name }) {
		name = "input_" + name
	}
	return name
}
