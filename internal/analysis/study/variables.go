package study

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Variable is a column of the sheet, for the samples that take part. Shards store it under these keys.
type Variable struct {
	Name  string   `json:"name"`
	Cells []string `json:"cells"` // As the sheet spells them; "" is missing.
	// Numbers is nil unless every cell is a finite number or missing. A missing cell has 0.
	Numbers []float64 `json:"numbers,omitempty"`
}

// Complete reports whether every sample has a value.
func (v Variable) Complete() bool { return !slices.Contains(v.Cells, "") }

// Variables returns the sheet's columns that describe the samples, whether the model has them or not.
func (s *Study) Variables() []Variable {
	if s.data.Sheet == nil {
		return nil
	}
	var variables []Variable
	for index := range s.data.Sheet.Columns {
		if s.describesSamples(index) {
			variables = append(variables, readVariable(s.data.Sheet, index, s.Columns))
		}
	}
	return variables
}

func readVariable(sheet *ingest.Table, index int, samples []int) Variable {
	column := sheet.Columns[index]
	variable := Variable{Name: column.Name, Cells: series.Pick(names.Labels(column.Values), samples)}
	if !sheet.Numeric(index) {
		return variable
	}
	numbers, err := sheet.Numbers(index)
	if err != nil {
		return variable
	}
	variable.Numbers = series.Pick(numbers, samples)
	for sample, number := range variable.Numbers {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			variable.Cells[sample], variable.Numbers[sample] = "", 0
		}
	}
	return variable
}
