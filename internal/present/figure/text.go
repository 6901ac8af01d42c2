package figure

import (
	"math"
	"slices"
	"strings"
)

// FontSize is that of ordinary labels.
const FontSize = 12

// Text writes a label whose baseline is at y.
func (f *Figure) Text(c Color, size float64, anchor Anchor, x, y float64, text string) {
	f.add(mark{shape: label, color: c, size: size, anchor: anchor, text: text, paths: [][]Point{{{x, y}}}})
}

// Upright writes a label that reads upwards.
func (f *Figure) Upright(c Color, size float64, anchor Anchor, x, y float64, text string) {
	f.Text(c, size, anchor, x, y, text)
	f.marks[len(f.marks)-1].turned = true
}

// Heading writes a line at the top of the figure.
func (f *Figure) Heading(text string) {
	const size = 13
	f.Text(Ink, size, Start, 2, 15, Shorten(text, size, f.Width-4))
}

// TextWidth estimates the width of a label in Helvetica, and errs on the wide side.
func TextWidth(text string, size float64) float64 {
	width := 0.0
	for _, letter := range text {
		width += letterWidth(letter)
	}
	return size * width
}

func letterWidth(letter rune) float64 {
	switch {
	case strings.ContainsRune(" .,:;!'()/-fijlrtI", letter):
		return 0.34
	case strings.ContainsRune("mwMW@%…", letter), letter >= 0x2e80: // The latter are those of East Asia.
		return 1
	case letter >= 'A' && letter <= 'Z', strings.ContainsRune("−+=<>", letter):
		return 0.74
	}
	return 0.57
}

// Shorten cuts the middle out of a label that is wider than width.
func Shorten(text string, size, width float64) string {
	letters := []rune(text)
	kept := min(len(letters)-1, int(3*width/size))
	for ; kept >= 2 && TextWidth(text, size) > width; kept-- {
		text = string(letters[:(kept+1)/2]) + "…" + string(letters[len(letters)-kept/2:])
	}
	return text
}

// Legend lists names under the figure, which it makes taller. key draws the i-th one's symbol.
func (f *Figure) Legend(left float64, names []string, key func(i int, at Point)) {
	const lineHeight = 18
	x := left
	f.Height += lineHeight
	for i, name := range names {
		name = Shorten(name, FontSize, f.Width-left-24)
		width := 28 + TextWidth(name, FontSize)
		if x > left && x+width > f.Width {
			x = left
			f.Height += lineHeight
		}
		key(i, Point{x + 5, f.Height - 12})
		f.Text(Ink, FontSize, Start, x+15, f.Height-8, name)
		x += width
	}
}

// A Name is a text that belongs to a point.
type Name struct {
	At    Point
	Text  string
	Color Color
	Layer string
}

const nameSize = 10.5

type rectangle struct{ left, top, right, bottom float64 }

func (r rectangle) meets(other rectangle) bool {
	return r.left < other.right && other.left < r.right && r.top < other.bottom && other.top < r.bottom
}

func around(p Point, reach float64) rectangle {
	return rectangle{p.X - reach, p.Y - reach, p.X + reach, p.Y + reach}
}

// WriteNames writes each name near its point, and leads a line to it. No name covers another, another's line, a named
// point or one of the others. The first names get the best places, and one with no place is left out.
// It returns how many it wrote.
func (a *Axes) WriteNames(names []Name, radius float64, others ...Point) (written int) {
	var texts, marks []rectangle
	for _, point := range others {
		marks = append(marks, around(point, radius))
	}
	for _, name := range names {
		marks = append(marks, around(name.At, radius))
	}
	f := a.Figure
	for _, name := range names {
		text := Shorten(name.Text, nameSize, 120)
		width := 1.1 * TextWidth(text, nameSize) // A system without Helvetica may use a wider font.
		box, end, found := a.placeName(name.At, width, radius, texts, marks)
		if !found {
			continue
		}
		texts = append(texts, box)
		marks = append(marks, along(name.At, end)...)
		f.Line(Muted, 0.6, name.At, end)
		f.Layer = name.Layer
		f.Text(name.Color, nameSize, Middle, (box.left+box.right)/2, box.bottom-2.5, text)
		f.marks[len(f.marks)-1].halo = true
		f.Layer = ""
		written++
	}
	return written
}

// placeName tries ever wider circles around a point. It returns the name's box, and the end of the line to it.
func (a *Axes) placeName(at Point, width, radius float64, texts, marks []rectangle) (rectangle, Point, bool) {
	const height = nameSize + 1.5
	for _, distance := range []float64{4, 12, 22, 34, 48, 64, 84} {
		for _, sixteenths := range []float64{0, 8, 12, 4, 14, 10, 2, 6, 15, 9, 1, 7, 13, 11, 3, 5} {
			end := at.Toward(sixteenths/16, radius+distance)
			// The box lies beyond the line's end, which it touches with its nearest side or corner.
			sin, cos := math.Sincos(2 * math.Pi * sixteenths / 16)
			x := end.X + width/2*max(-1, min(1, 3*cos))
			y := end.Y + height/2*max(-1, min(1, 1.5*sin))
			box := rectangle{x - width/2, y - height/2, x + width/2, y + height/2}

			inside := box.left >= a.Left && box.right <= a.Figure.Width && box.top >= a.Top-8 && box.bottom <= a.Bottom
			if !inside || slices.ContainsFunc(texts, box.meets) || slices.ContainsFunc(marks, box.meets) {
				continue
			}
			crossesText := func(step rectangle) bool { return slices.ContainsFunc(texts, step.meets) }
			if !slices.ContainsFunc(along(at, end), crossesText) {
				return box, end, true
			}
		}
	}
	return rectangle{}, Point{}, false
}

// along covers a line with small squares.
func along(from, to Point) []rectangle {
	steps := math.Ceil(math.Hypot(to.X-from.X, to.Y-from.Y) / 4)
	var squares []rectangle
	for step := 1.0; step < steps; step++ {
		share := step / steps
		squares = append(squares, around(Point{from.X + share*(to.X-from.X), from.Y + share*(to.Y-from.Y)}, 0.5))
	}
	return squares
}
