package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// tally counts the called genes by a string with a letter for each contrast: letters has those of down, none and up.
func (s *Study) tally(letters string) map[string]int {
	counts, key := map[string]int{}, make([]byte, len(s.Contrasts))
	for gene := range slices.Chunk(s.featured().Directions, len(s.Contrasts)) {
		if slices.ContainsFunc(gene, called) {
			for c, d := range gene {
				key[c] = letters[d-hierarchical.Down]
			}
			counts[string(key)]++
		}
	}
	return counts
}

// overlap draws which contrasts share their genes: a Venn diagram up to three, and an UpSet plot beyond.
func (s *Study) overlap() Captioned {
	counts := s.tally("x.x")
	if len(s.Contrasts) < 2 || len(counts) == 0 {
		return Captioned{}
	}
	caption := "Genes that " + s.featured().Name + " calls in each combination of contrasts, in either direction."
	if len(s.Contrasts) <= 3 {
		return Captioned{s.venn(counts), caption}
	}
	f, rest := s.upSet("overlap", "Overlap of the contrasts", counts)
	return Captioned{f, caption + rest}
}

func (s *Study) patterns() Captioned {
	counts := s.tally("-.+")
	if len(counts) == 0 {
		return Captioned{}
	}
	f, rest := s.upSet("patterns", "Patterns of directions", counts)
	return Captioned{f, "Genes with each pattern of " + s.featured().Name + " calls. A triangle that points up or down gives the direction; a dot is no call." + rest}
}

func (s *Study) venn(counts map[string]int) *figure.Figure {
	const radius = 88
	f := figure.New("overlap", "Venn diagram of the genes called in each contrast", width, height)
	f.Text(figure.Ink, 13, figure.Start, 62, 16, "Overlap of the contrasts")
	middle, angles := figure.Point{X: width / 2, Y: 162}, []float64{-5.0 / 12, -1.0 / 12, 0.25}
	if len(s.Contrasts) == 2 {
		middle.Y, angles = 175, []float64{0.5, 0}
	}
	toward := func(from figure.Point, turn, distance float64) figure.Point {
		sin, cos := math.Sincos(2 * math.Pi * turn)
		return figure.Point{X: from.X + distance*cos, Y: from.Y + distance*sin}
	}
	for c, angle := range angles {
		var outline []figure.Point
		for step := 0.0; step <= 72; step++ {
			outline = append(outline, toward(toward(middle, angle, 52), step/72, radius))
		}
		f.Fill(figure.Fade(figure.Series(c+1), 0.22), outline)
		f.Line(figure.Series(c+1), 1.5, outline...)
		at, anchor := []figure.Point{{X: middle.X - 12, Y: 40}, {X: middle.X + 12, Y: 40}, {X: middle.X, Y: 316}}[c], []figure.Anchor{figure.End, figure.Start, figure.Middle}[c]
		if len(angles) == 2 {
			at.Y = 76
		}
		f.Text(figure.Ink, figure.FontSize, anchor, at.X, at.Y, figure.Shorten(s.Contrasts[c], figure.FontSize, 185))
	}
	for region := 1; region < 1<<len(angles); region++ {
		key, at := []byte(strings.Repeat(".", len(angles))), middle
		members := 0
		for c, angle := range angles {
			if region>>c&1 == 1 {
				key[c], at, members = 'x', toward(at, angle, 1), members+1
			}
		}
		distance := []float64{0, 88, 56, 0}[members]
		f.Text(figure.Ink, 13, figure.Middle, middle.X+(at.X-middle.X)*distance, middle.Y+(at.Y-middle.Y)*distance+4, words.Int(counts[string(key)]))
	}
	return f
}

// upSet draws a bar for each of the commonest combinations, above a grid that spells it. rest words what is left out.
func (s *Study) upSet(name, title string, counts map[string]int) (f *figure.Figure, rest string) {
	const mostBars, rowHeight = 12, 17
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], strings.Compare(a, b)) })
	if len(keys) > mostBars {
		keys, rest = keys[:mostBars], fmt.Sprintf(" The %d commonest of %s are shown.", mostBars, words.Int(len(keys)))
	}
	contrasts, left := s.Contrasts[:min(len(s.Contrasts), MostContrasts)], 0.0
	for _, name := range contrasts {
		left = max(left, min(140, figure.TextWidth(name, 11))-54)
	}
	f = figure.New(name, title, width, 280)
	a := f.Axes(left, width, figure.Range{Low: -0.6, High: float64(max(len(keys), 4)) - 0.4}, figure.Range{High: 1.2 * float64(counts[keys[0]])}, "", "Genes")
	a.Heading(title)
	f.Height = a.Bottom + 12 + rowHeight*float64(len(contrasts))
	pitch := a.At(1, 0).X - a.At(0, 0).X
	for k, key := range keys {
		top, count := a.At(float64(k), float64(counts[key])), words.Int(counts[key])
		f.Line(figure.RGB(0x8793a1), min(40, 0.7*pitch), top, a.At(float64(k), 0))
		if figure.TextWidth(words.Int(counts[keys[0]]), 10) < pitch {
			f.Text(figure.Ink, 10, figure.Middle, top.X, top.Y-4, count)
		} else {
			f.Upright(figure.Ink, 10, figure.Start, top.X+3.5, top.Y-4, count)
		}
		for c := range contrasts {
			drawCall(f, key[c], top.X, a.Bottom+14+rowHeight*float64(c))
		}
	}
	for c, name := range contrasts {
		f.Text(figure.Ink, 11, figure.End, a.Left-4, a.Bottom+18+rowHeight*float64(c), figure.Shorten(name, 11, a.Left-6))
	}
	return f, rest
}

func drawCall(f *figure.Figure, letter byte, x, y float64) {
	triangle := func(rise float64) []figure.Point {
		return []figure.Point{{X: x - 5.5, Y: y + rise}, {X: x + 5.5, Y: y + rise}, {X: x, Y: y - rise}}
	}
	switch letter {
	case '+':
		f.Fill(figure.Up, triangle(5))
	case '-':
		f.Fill(figure.Down, triangle(-5))
	case 'x':
		f.Dots(figure.Ink, 5, figure.Point{X: x, Y: y})
	default:
		f.Dots(figure.Faint, 2, figure.Point{X: x, Y: y})
	}
}
