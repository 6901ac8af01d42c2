// Package figure draws plots as compact SVG, or as PDF. Coordinates are in points from the top left.
//
// gonum/plot writes the PDF. Its SVG takes some 200 bytes a dot, and a report
// has tens of thousands, so the SVG is written here.
package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
)

// A Figure is a list of marks.
type Figure struct {
	Name          string // For a file.
	Title         string // What it shows, for a reader who cannot see it.
	Width, Height float64
	// Layer names the marks that are drawn while it is set. In SVG it is their class, by which a script finds them.
	Layer string
	marks []mark
}

// A Point is a position.
type Point struct{ X, Y float64 }

// A Color is red, green, blue and opacity.
type Color = color.NRGBA

// RGB returns an opaque colour, as in RGB(0xd55e00).
func RGB(rgb uint32) Color {
	return Color{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
}

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	Up     = RGB(0xd55e00)
	Down   = RGB(0x0072b2)
	Ink    = RGB(0x22272e)
	Muted  = RGB(0x5b6470)
	Faint  = RGB(0xb8bec6)
	Rule   = RGB(0xe6e9ed)
	White  = RGB(0xffffff)
	Bar    = RGB(0x8793a1)
	Alert  = RGB(0xc1121f) // For flagged samples, which a ring or a name marks too.
	groups = [...]Color{RGB(0x555555), RGB(0xe69f00), RGB(0x56b4e9), RGB(0x009e73), RGB(0xcc79a7), Down, Up}
)

// SeriesColors is the number of colours that Series has.
const SeriesColors = len(groups)

// Series returns the colour of the i-th group. With Symbol's five shapes, 35 groups differ.
func Series(i int) Color { return groups[i%len(groups)] }

// Hex writes a colour as CSS does, without its opacity.
func Hex(c Color) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// Fade returns a colour with the given opacity.
func Fade(c Color, opacity float64) Color {
	c.A = uint8(255 * opacity)
	return c
}

// An Anchor says which part of a text lies at its position.
type Anchor int

// The anchors.
const (
	Start Anchor = iota
	Middle
	End
)

type shape int

const (
	stroke shape = iota
	dashes
	polygons
	dots
	cloud // Dots at whole coordinates, row by row.
	cells // The points are columns and rows of a Grid, row by row.
	label
)

type mark struct {
	shape  shape
	color  Color
	paths  [][]Point
	size   float64 // A line's width, a dot's radius or a font's size.
	text   string
	anchor Anchor
	turned bool // The text reads upwards.
	halo   bool // The text has a white edge, so that it can be read over dots.
	grid   Grid
	layer  string
}

func (f *Figure) add(m mark) {
	m.layer = f.Layer
	f.marks = append(f.marks, m)
}

// New returns an empty figure.
func New(name, title string, width, height float64) *Figure {
	return &Figure{Name: name, Title: title, Width: width, Height: height}
}

// Line joins points.
func (f *Figure) Line(c Color, width float64, points ...Point) {
	f.add(mark{shape: stroke, color: c, size: width, paths: [][]Point{points}})
}

// Dashed joins points by a thin dashed line.
func (f *Figure) Dashed(c Color, points ...Point) {
	f.add(mark{shape: dashes, color: c, size: 1, paths: [][]Point{points}})
}

// Fill fills polygons.
func (f *Figure) Fill(c Color, paths ...[]Point) {
	f.add(mark{shape: polygons, color: c, paths: paths})
}

// Box returns the corners of a rectangle.
func Box(x, y, width, height float64) []Point {
	return []Point{{x, y}, {x + width, y}, {x + width, y + height}, {x, y + height}}
}

// A Grid is a lattice of rectangles.
type Grid struct {
	Corner        Point
	Width, Height float64 // Of one cell.
}

// Cells fills some cells of a grid. Each is given as its column and row, and they come row by row.
func (f *Figure) Cells(c Color, grid Grid, places []Point) {
	if len(places) > 0 {
		f.add(mark{shape: cells, color: c, size: 1, grid: grid, paths: [][]Point{places}})
	}
}

// manyPoints is the number above which points are thinned.
const manyPoints = 200

// Dots draws discs. Many are moved to the nearest whole coordinates, or even ones if they fill much of the figure,
// and one is drawn at each.
func (f *Figure) Dots(c Color, radius float64, points ...Point) {
	if len(points) > manyPoints {
		const mostFine = 8000
		step, kept := 1.0, f.thin(points, 1)
		if len(kept) > mostFine {
			step, kept = 2, f.thin(points, 2)
		}
		f.add(mark{shape: cloud, color: c, size: radius, grid: Grid{Width: step}, paths: [][]Point{kept}})
		return
	}
	f.add(mark{shape: dots, color: c, size: radius, paths: [][]Point{f.inside(points)}})
}

// inside returns the points that are within the figure. One with a NaN is not.
func (f *Figure) inside(points []Point) []Point {
	outside := func(p Point) bool { return !(p.X >= 0 && p.X <= f.Width && p.Y >= 0 && p.Y <= f.Height) }
	return slices.DeleteFunc(slices.Clone(points), outside)
}

// thin returns, row by row, the places of a lattice with the given step that are the nearest to some point.
func (f *Figure) thin(points []Point, step float64) (kept []Point) {
	columns, rows := int(f.Width/step)+2, int(f.Height/step)+2
	taken := make([]bool, columns*rows)
	perStep := 1 / step
	for _, point := range f.inside(points) {
		taken[int(point.Y*perStep+0.5)*columns+int(point.X*perStep+0.5)] = true
	}
	for place, isTaken := range taken {
		if isTaken {
			kept = append(kept, Point{step * float64(place%columns), step * float64(place/columns)})
		}
	}
	return kept
}

// Ring draws a circle around a point.
func (f *Figure) Ring(c Color, radius float64, centre Point) {
	outline := Polygon(centre, radius, 20, 0)
	f.Line(c, 1.4, append(outline, outline[0])...)
}

// Toward returns the point at a distance from p. The direction is in turns, clockwise from the right.
func (p Point) Toward(turn, distance float64) Point {
	sin, cos := math.Sincos(2 * math.Pi * turn)
	return Point{p.X + distance*cos, p.Y + distance*sin}
}

// Polygon returns the corners of a regular polygon, of which the first lies in the direction turn.
func Polygon(centre Point, radius float64, corners int, turn float64) []Point {
	outline := make([]Point, corners)
	for corner := range outline {
		outline[corner] = centre.Toward(turn+float64(corner)/float64(corners), radius)
	}
	return outline
}

// symbols are a disc, a triangle, a square, a diamond and a triangle on its point.
var symbols = []struct {
	corners int
	turn    float64
}{{}, {3, -0.25}, {4, 0.125}, {4, 0}, {3, 0.25}}

// Symbol draws points in the colour and shape of the i-th group.
func (f *Figure) Symbol(i int, radius float64, points ...Point) {
	symbol, c := symbols[i%len(symbols)], Fade(Series(i), 0.9)
	if symbol.corners == 0 {
		f.Dots(c, radius, points...)
		return
	}
	if len(points) > manyPoints {
		points = f.thin(points, radius)
	}
	var outlines [][]Point
	for _, point := range points {
		outlines = append(outlines, Polygon(point, 1.3*radius, symbol.corners, symbol.turn))
	}
	f.Fill(c, outlines...)
}

// Blend returns the colour that lies a share of the way from one to another.
func Blend(from, to Color, share float64) Color {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return Color{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xff}
}
