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
	var c chart
	c.labels, c.lineOf = names.Distinct(lines)
	c.ticks, c.tickOf = names.Distinct(positions)

	var alpha, highest float64
	for _, row := range rows {
		_, _ = fmt.Sscan(row.Values[0], &alpha) // Every scenario's first parameter is alpha.
		highest = max(highest, 1.3*alpha, 1.15*row.Error.Value())
	}
	panels := []panel{{
		heading: "Power",
		yLabel:  "Share of changes found",
		y:       figure.Range{High: 1},
		mean:    func(row Row) Mean { return row.Power },
	}, {
		heading:    "Error rate, ± 2 standard errors",
		yLabel:     "Each method's own error rate",
		y:          figure.Range{High: highest},
		mean:       func(row Row) Mean { return row.Error },
		marksAlpha: true,
	}}

	const panelWidth = 450
	f := figure.New("simulation", "Power and error rate of each method, on synthetic data", 2*panelWidth, 360)
	x := figure.Range{Low: -0.5, High: float64(len(c.ticks)) - 0.5}
	for i, p := range panels {
		left := panelWidth * float64(i)
		axes := f.Panel(left, left+panelWidth, x, p.y, "", p.yLabel)
		f.Text(figure.Ink, 13, figure.Start, axes.Left, 16, p.heading)
		for position, tick := range c.ticks {
			axes.Tick(float64(position), tick)
		}
		if axis >= 0 {
			axes.Caption(sc.Params[axis].Name)
		}
		if p.marksAlpha {
			f.Dashed(figure.Ink, axes.At(x.Low, alpha), axes.At(x.High, alpha))
		}
		c.drawLines(f, axes, p, rows)
	}
	f.Legend(62, c.labels, func(line int, at figure.Point) { f.Symbol(line, 4, at) })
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

// A chart places each row on a line, and at a tick of the x axis.
type chart struct {
	labels, ticks  []string
	lineOf, tickOf []int // By row.
}

// A panel shows one of the rows' means.
type panel struct {
	heading, yLabel string
	y               figure.Range
	mean            func(Row) Mean
	marksAlpha      bool
}

// drawLines draws each row's mean ± 2 standard errors, and joins the means of a line.
func (c chart) drawLines(f *figure.Figure, axes *figure.Axes, p panel, rows []Row) {
	paths := make([][]figure.Point, len(c.labels))
	for r, row := range rows {
		value := p.mean(row).Value()
		if math.IsNaN(value) {
			continue
		}
		line := c.lineOf[r]
		// The lines stand a little apart, so that their error bars do not hide one another.
		offset := (float64(line)+0.5)/float64(len(c.labels)) - 0.5
		x := float64(c.tickOf[r]) + 0.3*offset
		paths[line] = append(paths[line], axes.At(x, value))

		reach := 2 * p.mean(row).SE()
		if reach > 0 {
			low := axes.At(x, max(0, value-reach))
			high := axes.At(x, min(p.y.High, value+reach))
			f.Line(figure.Series(line), 1, low, high)
		}
	}
	for line, path := range paths {
		f.Line(figure.Series(line), 1.3, path...)
		f.Symbol(line, 3.5, path...)
	}
}
