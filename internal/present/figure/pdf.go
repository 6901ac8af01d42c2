package figure

import (
	"io"
	"math"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// Write writes the figure as "svg" or "pdf".
func (f *Figure) Write(w io.Writer, format string) error {
	if format != "pdf" {
		_, err := w.Write(f.SVG())
		return err
	}
	page := pdfPage{
		canvas: vgpdf.New(vg.Length(f.Width), vg.Length(f.Height)),
		fonts:  font.NewCache(liberation.Collection()),
		height: f.Height,
	}
	for _, m := range f.marks {
		page.canvas.Push()
		page.draw(m)
		page.canvas.Pop()
	}
	_, err := page.canvas.WriteTo(w)
	return err
}

type pdfPage struct {
	canvas *vgpdf.Canvas
	fonts  *font.Cache
	height float64
}

// at turns a position into the PDF's, which counts from the bottom.
func (p pdfPage) at(point Point) vg.Point {
	return vg.Point{X: vg.Length(point.X), Y: vg.Length(p.height - point.Y)}
}

func (p pdfPage) draw(m mark) {
	p.canvas.SetColor(m.color)
	p.canvas.SetLineWidth(vg.Length(m.size))
	for _, points := range m.paths {
		if len(points) == 0 {
			continue
		}
		switch m.shape {
		case label:
			p.write(m, points[0])
		case dots, cloud:
			for _, centre := range points {
				p.disc(centre, m.size)
			}
		case cells:
			for _, place := range points {
				x, y := m.grid.Corner.X+place.X*m.grid.Width, m.grid.Corner.Y+place.Y*m.grid.Height
				p.fill(Box(x, y, m.grid.Width, m.grid.Height))
			}
		case polygons:
			p.fill(points)
		case dashes:
			p.canvas.SetLineDash([]vg.Length{4, 3}, 0)
			p.canvas.Stroke(p.path(points))
		case stroke:
			p.canvas.Stroke(p.path(points))
		}
	}
}

func (p pdfPage) path(points []Point) vg.Path {
	var path vg.Path
	path.Move(p.at(points[0]))
	for _, point := range points[1:] {
		path.Line(p.at(point))
	}
	return path
}

func (p pdfPage) fill(corners []Point) {
	path := p.path(corners)
	path.Close()
	p.canvas.Fill(path)
}

func (p pdfPage) disc(centre Point, radius float64) {
	path := p.path([]Point{{centre.X + radius, centre.Y}})
	path.Arc(p.at(centre), vg.Length(radius), 0, 2*math.Pi)
	path.Close()
	p.canvas.Fill(path)
}

func (p pdfPage) write(m mark, position Point) {
	face := p.fonts.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, vg.Length(m.size))
	p.canvas.Translate(p.at(position))
	if m.turned {
		p.canvas.Rotate(math.Pi / 2)
	}
	p.canvas.FillString(face, vg.Point{X: -face.Width(m.text) * vg.Length(m.anchor) / 2}, western(m.text))
}

var spelt = strings.NewReplacer("−", "-", "α", "alpha", "η", "eta", "≤", "<=", "≥", ">=", "▲", "+", "▼", "-")

// western encodes text as Windows-1252, which is all that the PDF's font has.
func western(text string) string {
	var b []byte
	for _, r := range spelt.Replace(text) {
		c, ok := charmap.Windows1252.EncodeRune(r)
		if !ok || r < ' ' {
			c = '?'
		}
		b = append(b, c)
	}
	return string(b)
}
