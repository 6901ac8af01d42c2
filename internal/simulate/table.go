package simulate

import (
	"math"
	"strings"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/present/column"
)

// Table returns a scenario's results, with a row for each method and setting.
func (sc *Scenario) Table(rows []Row, runs int) *export.Table {
	// More digits than these would be noise.
	mean := func(name string, value func(*Row) float64) export.Column {
		return export.Number(name, func(row int) float64 { return math.Round(value(&rows[row])*1e6) / 1e6 })
	}
	columns := []export.Column{
		column.Text("method", func(row int) string { return rows[row].Method }),
		mean("power", func(r *Row) float64 { return r.Power.Value() }),
		mean("power_se", func(r *Row) float64 { return r.Power.SE() }),
		mean("error_rate", func(r *Row) float64 { return r.Error.Value() }),
		mean("error_rate_se", func(r *Row) float64 { return r.Error.SE() }),
		column.Text("error_kind", func(row int) string { return rows[row].Rate }),
	}
	for i, param := range sc.Params {
		name := strings.ReplaceAll(param.Name, "-", "_")
		columns = append(columns, column.OptionalText(name, func(row int) string { return rows[row].Values[i] }))
	}
	columns = append(columns, column.Count("runs", func(int) int { return runs }))
	for i, name := range ExtraColumns()[:len(rows[0].Extra)] {
		columns = append(columns, mean(name, func(r *Row) float64 { return r.Extra[i].Value() }))
	}
	return &export.Table{Rows: len(rows), Columns: columns}
}
