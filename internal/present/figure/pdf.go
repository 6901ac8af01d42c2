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
	canvas, fonts := vgpdf.New(vg.Length(f.Width), vg.Length(f.Height)), font.NewCache(liberation.Collection())
	at := func(p Point) vg.Point { return vg.Point{X: vg.Length(p.X), Y: vg.Length(f.Height - p.Y)} }
	for _, m := range f.marks {
		canvas.Push()
		canvas.SetColor(m.color)
		if m.shape == label {
			face, text := fonts.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, vg.Length(m.size)), western(m.text)
			if canvas.Translate(at(m.paths[0][0])); m.turned {
				canvas.Rotate(math.Pi / 2)
			}
			canvas.FillString(face, vg.Point{X: -face.Width(m.text) * vg.Length(m.anchor) / 2}, text)
		} else {
			m.draw(canvas, at)
		}
		canvas.Pop()
	}
	_, err := canvas.WriteTo(w)
	return err
}

func (m mark) draw(canvas vg.Canvas, at func(Point) vg.Point) {
	canvas.SetLineWidth(vg.Length(m.size))
	if m.shape == dashes {
		canvas.SetLineDash([]vg.Length{4, 3}, 0)
	}
	for _, points := range m.paths {
		var path vg.Path
		for i, p := range points {
			switch {
			case m.shape == dots:
				path = nil
				path.Move(at(Point{p.X + m.size, p.Y}))
				path.Arc(at(p), vg.Length(m.size), 0, 2*math.Pi)
				path.Close()
				canvas.Fill(path)
			case i == 0:
				path.Move(at(p))
			default:
				path.Line(at(p))
			}
		}
		switch {
		case m.shape == dots || len(points) == 0:
		case m.shape == polygons:
			path.Close()
			canvas.Fill(path)
		default:
			canvas.Stroke(path)
		}
	}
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
