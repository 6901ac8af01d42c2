// Package figure draws plots as compact SVG, or as PDF. Coordinates are in points from the top left.
//
// gonum/plot writes the PDF. Its SVG takes some 200 bytes a dot, and a report
// has tens of thousands, so the SVG is written here.
package figure

import (
	"fmt"
	"image/color"
	"math"
	"unicode/utf8"
)

// A Figure is a list of marks.
type Figure struct {
	Name          string // For a file.
	Title         string // What it shows, for a reader who cannot see it.
	Width, Height float64
	marks         []mark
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
	groups = []Color{RGB(0x555555), RGB(0xe69f00), RGB(0x56b4e9), RGB(0x009e73), RGB(0xcc79a7), Down, Up}
)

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
}

// New returns an empty figure.
func New(name, title string, width, height float64) *Figure {
	return &Figure{Name: name, Title: title, Width: width, Height: height}
}

// Line joins points.
func (f *Figure) Line(c Color, width float64, points ...Point) {
	f.marks = append(f.marks, mark{shape: stroke, color: c, size: width, paths: [][]Point{points}})
}

// Dashed joins points by a thin dashed line.
func (f *Figure) Dashed(c Color, points ...Point) {
	f.marks = append(f.marks, mark{shape: dashes, color: c, size: 1, paths: [][]Point{points}})
}

// Fill fills polygons.
func (f *Figure) Fill(c Color, paths ...[]Point) {
	f.marks = append(f.marks, mark{shape: polygons, color: c, paths: paths})
}

// Box returns the corners of a rectangle.
func Box(x, y, width, height float64) []Point {
	return []Point{{x, y}, {x + width, y}, {x + width, y + height}, {x, y + height}}
}

// Dots draws discs. Of those that would hide one another, it draws one.
func (f *Figure) Dots(c Color, radius float64, points ...Point) {
	cell := min(radius, 1.5)
	columns := int(f.Width/cell) + 1
	var kept []Point
	var seen []bool
	if len(points) > 100 {
		seen = make([]bool, columns*(int(f.Height/cell)+1))
	}
	for _, p := range points {
		if !(p.X >= 0 && p.X <= f.Width && p.Y >= 0 && p.Y <= f.Height) {
			continue
		}
		if at := int(p.Y/cell)*columns + int(p.X/cell); seen == nil {
			kept = append(kept, p)
		} else if !seen[at] {
			seen[at], kept = true, append(kept, p)
		}
	}
	f.marks = append(f.marks, mark{shape: dots, color: c, size: radius, paths: [][]Point{kept}})
}

// Symbol draws points in the colour and shape of the i-th group.
func (f *Figure) Symbol(i int, radius float64, points ...Point) {
	shapes := []struct{ corners, turn float64 }{{}, {3, -0.25}, {4, 0.125}, {4, 0}, {3, 0.25}}
	s, c := shapes[i%len(shapes)], Fade(Series(i), 0.9)
	if s.corners == 0 {
		f.Dots(c, radius, points...)
		return
	}
	var paths [][]Point
	for _, p := range points {
		var path []Point
		for k := 0.0; k < s.corners; k++ {
			sin, cos := math.Sincos(2 * math.Pi * (k/s.corners + s.turn))
			path = append(path, Point{p.X + 1.3*radius*cos, p.Y + 1.3*radius*sin})
		}
		paths = append(paths, path)
	}
	f.Fill(c, paths...)
}

// FontSize is that of ordinary labels.
const FontSize = 12

// Text writes a label whose baseline is at y.
func (f *Figure) Text(c Color, size float64, anchor Anchor, x, y float64, text string) {
	f.marks = append(f.marks, mark{shape: label, color: c, size: size, anchor: anchor, text: text, paths: [][]Point{{{x, y}}}})
}

// Upright writes a label that reads upwards.
func (f *Figure) Upright(c Color, size float64, anchor Anchor, x, y float64, text string) {
	f.Text(c, size, anchor, x, y, text)
	f.marks[len(f.marks)-1].turned = true
}

// TextWidth estimates the width of a label.
func TextWidth(text string, size float64) float64 {
	return 0.58 * size * float64(utf8.RuneCountInString(text))
}

// Shorten cuts the middle out of a label that is wider than width.
func Shorten(text string, size, width float64) string {
	r, most := []rune(text), max(3, int(width/TextWidth("x", size)))
	if len(r) <= most {
		return text
	}
	return string(r[:most/2]) + "…" + string(r[len(r)-(most-1)/2:])
}

// Legend lists names under the figure, which it makes taller. key draws the i-th one's symbol.
func (f *Figure) Legend(left float64, names []string, key func(i int, at Point)) {
	x := left
	f.Height += 18
	for i, name := range names {
		name = Shorten(name, FontSize, f.Width-left-24)
		width := 26 + TextWidth(name, FontSize)
		if x > left && x+width > f.Width {
			x, f.Height = left, f.Height+18
		}
		key(i, Point{x + 5, f.Height - 12})
		f.Text(Ink, FontSize, Start, x+15, f.Height-8, name)
		x += width
	}
}

// SymbolLegend lists groups with their symbols.
func (f *Figure) SymbolLegend(left float64, names []string) {
	f.Legend(left, names, func(i int, at Point) { f.Symbol(i, 4, at) })
}
