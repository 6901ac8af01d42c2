package figure

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// SVG returns the figure as an element that serves both in a page and as a file.
func (f *Figure) SVG() []byte {
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %.0f %.0f"`, f.Width, f.Height)
	svg = fmt.Appendf(svg, ` width="%.0f" height="%.0f" role="img"`, f.Width, f.Height)
	svg = fmt.Appendf(svg, ` aria-label="%s" font-family="Helvetica, Arial, sans-serif">`, escape(f.Title))
	for _, m := range f.marks {
		if m.shape == label {
			svg = m.appendText(svg)
		} else {
			svg = m.appendShape(svg)
		}
	}
	return append(svg, "</svg>\n"...)
}

// escape makes any text safe in XML.
func escape(text string) string {
	return html.EscapeString(words.Printable(strings.Map(func(r rune) rune {
		if r == 0xfffe || r == 0xffff {
			return -1
		}
		return r
	}, text)))
}

func (m mark) appendShape(svg []byte) []byte {
	svg = append(svg, `<path d="`...)
	for _, points := range m.paths {
		svg = m.appendPath(svg, points)
	}
	svg = append(svg, '"')
	const stroked = ` fill="none" stroke="%s" stroke-width="%.3g"`
	switch m.shape {
	case polygons:
		svg = fmt.Appendf(svg, ` fill="%s"`, Hex(m.color))
	case dots, cloud: // A dot is a line of no length with round ends.
		svg = fmt.Appendf(svg, stroked+` stroke-linecap="round"`, Hex(m.color), 2*m.size)
	case dashes:
		svg = fmt.Appendf(svg, stroked+` stroke-dasharray="4 3"`, Hex(m.color), m.size)
	case cells: // A row of cells is a line as thick as they are high.
		grid := m.grid
		svg = fmt.Appendf(svg, stroked+` shape-rendering="crispEdges"`, Hex(m.color), m.size)
		svg = fmt.Appendf(svg, ` transform="translate(%.2f %.2f) scale(%.4f %.4f)"`,
			grid.Corner.X, grid.Corner.Y+grid.Height/2, grid.Width, grid.Height)
	default:
		svg = fmt.Appendf(svg, stroked, Hex(m.color), m.size)
	}
	if m.color.A < 255 {
		svg = fmt.Appendf(svg, ` opacity="%.2f"`, float64(m.color.A)/255)
	}
	return append(m.appendLayer(svg), "/>"...)
}

func (m mark) appendLayer(svg []byte) []byte {
	if m.layer == "" {
		return svg
	}
	return fmt.Appendf(svg, ` class="%s"`, escape(m.layer))
}

func (m mark) appendPath(svg []byte, points []Point) []byte {
	if m.shape == cloud {
		return appendRuns(svg, points, m.grid.Width, 0)
	}
	if m.shape == cells {
		return appendRuns(svg, points, 1, 1)
	}
	for i, point := range points {
		if i == 0 || m.shape == dots {
			svg = append(svg, 'M')
		} else {
			svg = append(svg, ' ')
		}
		svg = append(appendTenths(svg, point.X), ' ')
		svg = appendTenths(svg, point.Y)
		if m.shape == dots {
			svg = append(svg, "h0"...)
		}
	}
	return svg
}

// appendRuns writes points at whole coordinates, which come row by row, as level lines. Neighbours that are at most
// gap apart share a line, which goes on for overhang past the last. Each move is from the end of the line before.
func appendRuns(svg []byte, points []Point, gap, overhang float64) []byte {
	var pen Point
	first := 0
	for last, point := range points {
		if last+1 < len(points) && points[last+1].Y == point.Y && points[last+1].X-point.X <= gap {
			continue
		}
		start := points[first]
		svg = strconv.AppendInt(append(svg, 'm'), int64(start.X-pen.X), 10)
		svg = strconv.AppendInt(append(svg, ' '), int64(start.Y-pen.Y), 10)
		pen = Point{point.X + overhang, point.Y}
		svg = strconv.AppendInt(append(svg, 'h'), int64(pen.X-start.X), 10)
		first = last + 1
	}
	return svg
}

func appendTenths(svg []byte, coordinate float64) []byte {
	if !(coordinate > 0) {
		return append(svg, '0')
	}
	return strconv.AppendFloat(svg, math.Round(min(coordinate, 1e6)*10)/10, 'f', -1, 64)
}

var anchorNames = [...]string{Start: "start", Middle: "middle", End: "end"}

func (m mark) appendText(svg []byte) []byte {
	at := m.paths[0][0]
	if m.turned {
		svg = fmt.Appendf(svg, `<text transform="translate(%.1f %.1f) rotate(-90)"`, at.X, at.Y)
	} else {
		svg = fmt.Appendf(svg, `<text x="%.1f" y="%.1f"`, at.X, at.Y)
	}
	svg = fmt.Appendf(svg, ` font-size="%g" fill="%s" text-anchor="%s"`, m.size, Hex(m.color), anchorNames[m.anchor])
	if m.halo {
		svg = append(svg, ` stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke"`...)
	}
	return fmt.Appendf(m.appendLayer(svg), ">%s</text>", escape(m.text))
}
