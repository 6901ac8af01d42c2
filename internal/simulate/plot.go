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
	varying, axis := sc.varying(rows)
	lines := make([]string, len(rows))
	positions := make([]string, len(rows))
	for r, row := range rows {
		label := []string{row.Method}
		for _, i := range varying {
			if i != axis && row.Values[i] != "" {
				label = append(label, sc.Params[i].Name+"="+row.Values[i])
			}
		}
		lines[r] = strings.Join(label, " ")
		if axis >= 0 {
			positions[r] = row.Values[axis]
		}
	}
	labels, lineOf := names.Distinct(lines)
	ticks, tickOf := names.Distinct(positions)

	var alpha, highest float64
	for _, row := range rows {
		_, _ = fmt.Sscan(row.Values[0], &alpha) // Every scenario's first parameter is alpha.
		highest = max(highest, 1.3*alpha, 1.15*row.Error.Value())
	}
	const panelWidth = 450
	f := figure.New("simulation", "Power and error rate of each method, on synthetic data", 2*panelWidth, 360)
	x := figure.Range{Low: -0.5, High: float64(len(ticks)) - 0.5}
	panel := func(left, top float64, heading, yLabel string) *figure.Axes {
		axes := f.Panel(left, left+panelWidth, x, figure.Range{High: top}, "", yLabel)
		f.Text(figure.Ink, 13, figure.Start, axes.Left, 16, heading)
		for position, tick := range ticks {
			axes.Tick(float64(position), tick)
		}
		if axis >= 0 {
			axes.Caption(sc.Params[axis].Name)
		}
		return axes
	}
	power := panel(0, 1, "Power", "Share of changes found")
	drawLines(power, len(labels), lineOf, tickOf, func(row int) Mean { return rows[row].Power })
	rate := panel(panelWidth, highest, "Error rate, ± 2 standard errors", "Each method's own error rate")
	f.Dashed(figure.Ink, rate.At(x.Low, alpha), rate.At(x.High, alpha))
	drawLines(rate, len(labels), lineOf, tickOf, func(row int) Mean { return rows[row].Error })
	f.Legend(62, labels, func(line int, at figure.Point) { f.Symbol(line, 4, at) })
	return f
}

// varying returns the parameters that tell the rows apart, and the one for the x axis, or −1 if there is none.
func (sc *Scenario) varying(rows []Row) (varying []int, axis int) {
	axis = -1
	planning := sc.Name == "plan" // There k and η belong to single methods, and are no axis.
	for i, p := range sc.Params {
		var values []string
		for _, row := range rows {
			if row.Values[i] != "" && !slices.Contains(values, row.Values[i]) {
				values = append(values, row.Values[i])
			}
		}
		switch {
		case planning && p.tunesMethods():
			varying = append(varying, i)
		case len(values) > 1:
			varying = append(varying, i)
			axis = i
		}
	}
	return varying, axis
}

// drawLines draws each row's mean ± 2 standard errors at its tick of the x axis, and joins the means of a line.
func drawLines(axes *figure.Axes, lines int, lineOf, tickOf []int, mean func(row int) Mean) {
	f, paths := axes.Figure, make([][]figure.Point, lines)
	for row, line := range lineOf {
		value := mean(row).Value()
		if math.IsNaN(value) {
			continue
		}
		// The lines stand a little apart, so that their error bars do not hide one another.
		offset := (float64(line)+0.5)/float64(lines) - 0.5
		x := float64(tickOf[row]) + 0.3*offset
		paths[line] = append(paths[line], axes.At(x, value))

		reach := 2 * mean(row).SE()
		if reach > 0 {
			low := axes.At(x, max(0, value-reach))
			high := axes.At(x, min(axes.Y.High, value+reach))
			f.Line(figure.Series(line), 1, low, high)
		}
	}
	for line, path := range paths {
		f.Line(figure.Series(line), 1.3, path...)
		f.Symbol(line, 3.5, path...)
	}
}
