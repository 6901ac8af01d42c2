package simulate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// Plot draws power and error rate side by side. The last parameter that varies
// is the x axis; the others, with the method, tell the lines apart.
func (sc *Scenario) Plot(rows []Row) *figure.Figure {
	axis, varying := -1, []int{}
	for i, p := range sc.Params {
		var values []string
		for _, row := range rows {
			if row.Values[i] != "" && !slices.Contains(values, row.Values[i]) {
				values = append(values, row.Values[i])
			}
		}
		// In planning, k and η belong to single methods, and are no axis.
		if len(values) > 1 || p.together && p.Name != groupSizes.Name && sc.Name == "plan" {
			if varying = append(varying, i); !p.together || sc.Name != "plan" {
				axis = i
			}
		}
	}
	var lines, positions []string
	for _, row := range rows {
		label := []string{row.Method}
		for _, i := range varying {
			if i != axis && row.Values[i] != "" {
				label = append(label, sc.Params[i].Name+"="+row.Values[i])
			}
		}
		lines, positions = append(lines, strings.Join(label, " ")), append(positions, "")
		if axis >= 0 {
			positions[len(positions)-1] = row.Values[axis]
		}
	}
	labels, line := names.Distinct(lines)
	ticks, position := names.Distinct(positions)

	f := figure.New("simulation", "Power and error rate of each method, on synthetic data", 900, 360)
	alpha, highest := 0.0, 0.0
	for _, row := range rows {
		_, _ = fmt.Sscan(row.Values[0], &alpha) // Every scenario's first parameter is alpha.
		highest = max(highest, 1.3*alpha, 1.15*row.Error.Value())
	}
	x := figure.Range{Low: -0.5, High: float64(len(ticks)) - 0.5}
	for panel, y := range []figure.Range{{High: 1}, {High: highest}} {
		a := f.Panel(450*float64(panel), 450*float64(panel+1), x, y, "", []string{"Share of changes found", "Each method's own error rate"}[panel])
		f.Text(figure.Ink, 13, figure.Start, a.Left, 16, []string{"Power", "Error rate, ± 2 standard errors"}[panel])
		for i, tick := range ticks {
			a.Tick(float64(i), tick)
		}
		if axis >= 0 {
			a.Caption(sc.Params[axis].Name)
		}
		if panel == 1 {
			f.Dashed(figure.Ink, a.At(x.Low, alpha), a.At(x.High, alpha))
		}
		points := make([][]figure.Point, len(labels))
		for r, row := range rows {
			mean, at := []Mean{row.Power, row.Error}[panel], float64(position[r])+0.3*((float64(line[r])+0.5)/float64(len(labels))-0.5)
			if v, reach := mean.Value(), 2*mean.SE(); !math.IsNaN(v) {
				if points[line[r]] = append(points[line[r]], a.At(at, v)); reach > 0 {
					f.Line(figure.Series(line[r]), 1, a.At(at, max(0, v-reach)), a.At(at, min(y.High, v+reach)))
				}
			}
		}
		for l, path := range points {
			f.Line(figure.Series(l), 1.3, path...)
			f.Symbol(l, 3.5, path...)
		}
	}
	f.Legend(62, labels, func(i int, at figure.Point) { f.Symbol(i, 4, at) })
	return f
}
