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
	b := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %.0f %.0f" width="%.0f" height="%.0f" role="img" aria-label="%s" font-family="Helvetica, Arial, sans-serif">`,
		f.Width, f.Height, f.Width, f.Height, escape(f.Title))
	for _, m := range f.marks {
		if m.shape == label {
			b = m.appendText(b)
			continue
		}
		b = append(b, `<path d="`...)
		for _, path := range m.paths {
			b = m.appendPath(b, path)
		}
		if m.shape == polygons {
			b = fmt.Appendf(b, `" fill="%s"`, Hex(m.color))
		} else {
			width := map[bool]float64{false: m.size, true: 2 * m.size}[m.shape == dots]
			b = fmt.Appendf(b, `" fill="none" stroke="%s" stroke-width="%.3g"`, Hex(m.color), width)
			b = append(b, map[shape]string{dots: ` stroke-linecap="round"`, dashes: ` stroke-dasharray="4 3"`}[m.shape]...)
		}
		if m.color.A < 255 {
			b = fmt.Appendf(b, ` opacity="%.2f"`, float64(m.color.A)/255)
		}
		b = append(b, "/>"...)
	}
	return append(b, "</svg>\n"...)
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

func (m mark) appendPath(b []byte, path []Point) []byte {
	for i, p := range path {
		if i == 0 || m.shape == dots {
			b = append(b, 'M')
		} else {
			b = append(b, ' ')
		}
		if b = appendTenths(append(appendTenths(b, p.X), ' '), p.Y); m.shape == dots {
			b = append(b, "h0"...) // A line of no length with round caps.
		}
	}
	return b
}

func appendTenths(b []byte, v float64) []byte {
	tenths := 0
	if v > 0 {
		tenths = int(math.Round(min(v, 1e6) * 10))
	}
	if b = strconv.AppendInt(b, int64(tenths/10), 10); tenths%10 != 0 {
		b = append(b, '.', byte('0'+tenths%10))
	}
	return b
}

func (m mark) appendText(b []byte) []byte {
	p := m.paths[0][0]
	if m.turned {
		b = fmt.Appendf(b, `<text transform="translate(%.1f %.1f) rotate(-90)"`, p.X, p.Y)
	} else {
		b = fmt.Appendf(b, `<text x="%.1f" y="%.1f"`, p.X, p.Y)
	}
	return fmt.Appendf(b, ` font-size="%g" fill="%s" text-anchor="%s">%s</text>`, m.size, Hex(m.color), [...]string{"start", "middle", "end"}[m.anchor], escape(m.text))
}
