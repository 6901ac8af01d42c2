package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// tally counts the called genes by a key with a letter for each contrast. letters has those of down, none and up.
func (s *Study) tally(letters string) map[string]int {
	list, counts, key := s.featured(), map[string]int{}, make([]byte, len(s.Contrasts))
	for _, gene := range series.Where(len(s.IDs), list.calls) {
		for contrast, direction := range list.of(gene) {
			key[contrast] = letters[direction-hierarchical.Down]
		}
		counts[string(key)]++
	}
	return counts
}

// overlap draws which contrasts share their genes: a Venn diagram up to three, and an UpSet plot beyond.
func (s *Study) overlap() plot {
	if len(s.Contrasts) < 2 {
		return plot{}
	}
	counts := s.tally("x.x")
	caption := "Genes of the " + s.featured().Label() + " in each combination of contrasts, in either direction. " +
		"A gene that is called in one and not in another need not differ between them."
	switch {
	case len(counts) == 0:
		return plot{}
	case len(s.Contrasts) <= 3:
		return plot{Figure: s.venn(counts), Caption: caption}
	}
	return s.upSet("overlap", "Overlap of the contrasts", caption, counts)
}

// patterns draws how many genes have each combination of directions.
func (s *Study) patterns() plot {
	counts := s.tally("-.+")
	if len(counts) == 0 {
		return plot{}
	}
	caption := "Genes of the " + s.featured().Label() + " with each pattern of calls. " +
		"A triangle that points up or down gives the direction; a dot is no call."
	return s.upSet("patterns", "Patterns of directions", caption, counts)
}

// A circle of a Venn diagram lies in a direction from the middle, and has its name at a place of its own.
type circle struct {
	turn   float64
	name   figure.Point
	anchor figure.Anchor
}

var (
	twoCircles = []circle{
		{0.5, figure.Point{X: width/2 - 10, Y: 62}, figure.End},
		{0, figure.Point{X: width/2 + 10, Y: 62}, figure.Start},
	}
	threeCircles = []circle{
		{-5.0 / 12, figure.Point{X: width/2 - 10, Y: 40}, figure.End},
		{-1.0 / 12, figure.Point{X: width/2 + 10, Y: 40}, figure.Start},
		{0.25, figure.Point{X: width / 2, Y: 316}, figure.Middle},
	}
)

func (s *Study) venn(counts map[string]int) *figure.Figure {
	const radius, offset = 88, 52
	f := newFigure("overlap", "Overlap of the contrasts", "Venn diagram of the genes called in each contrast")
	middle, circles := figure.Point{X: width / 2, Y: 162}, threeCircles
	if len(s.Contrasts) == 2 {
		circles = twoCircles
	}
	for contrast, c := range circles {
		outline, color := figure.Polygon(middle.Toward(c.turn, offset), radius, 72, 0), figure.Series(contrast+1)
		f.Fill(figure.Fade(color, 0.22), outline)
		f.Line(color, 1.5, append(outline, outline[0])...)
		name := figure.Shorten(s.Contrasts[contrast], figure.FontSize, width/2-12)
		f.Text(figure.Ink, figure.FontSize, c.anchor, c.name.X, c.name.Y, name)
	}
	// A region's bits say which circles hold it. Its count lies in the sum of their directions.
	distanceFor := [...]float64{1: 88, 2: 56, 3: 0}
	for region := 1; region < 1<<len(circles); region++ {
		key, direction, members := []byte(strings.Repeat(".", len(circles))), figure.Point{}, 0
		for contrast, c := range circles {
			if region>>contrast&1 == 1 {
				key[contrast] = 'x'
				direction = direction.Toward(c.turn, 1)
				members++
			}
		}
		x, y := middle.X+direction.X*distanceFor[members], middle.Y+direction.Y*distanceFor[members]
		f.Text(figure.Ink, 13, figure.Middle, x, y+4, words.Int(counts[string(key)]))
	}
	return f
}

// upSet draws a bar for each of the commonest combinations, above a grid that spells it.
func (s *Study) upSet(name, title, caption string, counts map[string]int) plot {
	const mostBars, rowHeight = 12, 17
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], strings.Compare(a, b))
	})
	if len(keys) > mostBars {
		caption += fmt.Sprintf(" The %d commonest of %s are shown.", mostBars, words.Int(len(keys)))
		keys = keys[:mostBars]
	}
	contrasts, indent := s.Contrasts[:min(len(s.Contrasts), MostContrasts)], 0.0
	if len(contrasts) < len(s.Contrasts) {
		caption += fmt.Sprintf(" Only the first %d contrasts are spelt out.", len(contrasts))
	}
	for _, contrast := range contrasts {
		indent = max(indent, min(170, figure.TextWidth(contrast, 11))-48)
	}
	f := newFigure(name, title, title)
	f.Height = 280
	largest := counts[keys[0]]
	bars := figure.Range{Low: -0.6, High: float64(max(len(keys), 4)) - 0.4}
	axes := f.Panel(indent, width, bars, figure.Range{High: 1.2 * float64(largest)}, "", "Genes")
	f.Height = axes.Bottom + 12 + rowHeight*float64(len(contrasts))
	pitch := axes.At(1, 0).X - axes.At(0, 0).X
	for bar, key := range keys {
		top, count := axes.At(float64(bar), float64(counts[key])), words.Int(counts[key])
		f.Line(figure.Bar, min(40, 0.7*pitch), top, axes.At(float64(bar), 0))
		if figure.TextWidth(words.Int(largest), 10) < pitch {
			f.Text(figure.Ink, 10, figure.Middle, top.X, top.Y-4, count)
		} else {
			f.Upright(figure.Ink, 10, figure.Start, top.X+3.5, top.Y-4, count)
		}
		for row := range contrasts {
			drawCall(f, key[row], figure.Point{X: top.X, Y: axes.Bottom + 14 + rowHeight*float64(row)})
		}
	}
	for row, contrast := range contrasts {
		y := axes.Bottom + 18 + rowHeight*float64(row)
		f.Text(figure.Ink, 11, figure.End, axes.Left-4, y, figure.Shorten(contrast, 11, axes.Left-6))
	}
	return plot{Figure: f, Caption: caption}
}

func drawCall(f *figure.Figure, letter byte, at figure.Point) {
	triangle := func(rise float64) []figure.Point {
		return []figure.Point{{X: at.X - 5.5, Y: at.Y + rise}, {X: at.X + 5.5, Y: at.Y + rise}, {X: at.X, Y: at.Y - rise}}
	}
	switch letter {
	case '+':
		f.Fill(figure.Up, triangle(5))
	case '-':
		f.Fill(figure.Down, triangle(-5))
	case 'x':
		f.Dots(figure.Ink, 5, at)
	default:
		f.Dots(figure.Faint, 2, at)
	}
}
