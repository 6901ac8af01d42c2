package report

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// histogram draws the genes' p-values.
func (s *Study) histogram() Captioned {
	const bins = 20
	counts := make([]float64, bins)
	for _, p := range s.Tests.PAnova {
		if !math.IsNaN(p) {
			counts[min(int(p*bins), bins-1)]++
		}
	}
	f := figure.New("p-values", "Histogram of the genes' p-values", width, height)
	a := f.Axes(0, width, figure.Range{High: 1}, figure.Range{High: figure.Span(counts, []float64{0}).High}, "p-value of the gene's overall test", "Genes")
	a.Heading("p-values")
	for b, n := range counts {
		corner, opposite := a.At(float64(b)/bins, n), a.At(float64(b+1)/bins, 0)
		f.Fill(figure.RGB(0x8793a1), figure.Box(corner.X+0.5, corner.Y, opposite.X-corner.X-1, opposite.Y-corner.Y))
	}
	f.Dashed(figure.Ink, a.At(0, float64(s.Tested)/bins), a.At(1, float64(s.Tested)/bins))
	return Captioned{f, "If nothing changed, the bars would follow the dashed line. A peak at the left is signal. A hump or a rise to the right suggests a term that the model lacks, such as a batch."}
}

// significance returns −log10 p for one contrast. A p-value of 0 is put just above the others, at ceiling, which is 0 if there is none.
func (s *Study) significance(p []float64, contrast int) (heights []float64, ceiling float64) {
	heights = make([]float64, len(s.IDs))
	highest := 2.0
	for g := range heights {
		if heights[g] = -math.Log10(p[g*len(s.Contrasts)+contrast]); heights[g] > highest && !math.IsInf(heights[g], 1) {
			highest = heights[g]
		}
	}
	for g, h := range heights {
		if math.IsInf(h, 1) {
			heights[g], ceiling = 1.08*highest, 1.08*highest
		}
	}
	return heights, ceiling
}

// scatter plots the genes of one contrast, coloured by a list's calls.
func (s *Study) scatter(f *figure.Figure, contrast int, l *List, xs, p []float64, x figure.Range, xLabel string) *figure.Axes {
	heights, ceiling := s.significance(p, contrast)
	a := f.Axes(0, width, x, figure.Range{High: figure.Span(heights, []float64{0, 2}).High}, xLabel, "−log10 p")
	a.Heading(s.Contrasts[contrast])
	var points [3][]figure.Point
	for g, h := range heights {
		if !math.IsNaN(h) {
			d := l.Directions[g*len(s.Contrasts)+contrast] + 1
			points[d] = append(points[d], a.At(xs[g], h))
		}
	}
	colors := []figure.Color{figure.Down, figure.Faint, figure.Up}
	for _, d := range []hierarchical.Direction{hierarchical.None, hierarchical.Down, hierarchical.Up} {
		f.Dots(colors[d+1], 1.8, points[d+1]...)
	}
	if ceiling > 0 {
		f.Dashed(figure.Muted, a.At(x.Low, ceiling), a.At(x.High, ceiling))
		f.Text(figure.Ink, 11, figure.Start, a.Left+4, a.At(0, ceiling).Y+13, "p = 0 (below 1e-308)")
	}
	f.Legend(a.Left, []string{words.Int(l.Down[contrast]) + " down", "not called", words.Int(l.Up[contrast]) + " up"}, func(i int, at figure.Point) { f.Dots(colors[i], 4, at) })
	return a
}

func (s *Study) byContrast(byTest []float64, contrast int) []float64 {
	values := make([]float64, len(s.IDs))
	for g := range values {
		values[g] = byTest[g*len(s.Contrasts)+contrast]
	}
	return values
}

func (s *Study) volcano(contrast int, fileName string) Captioned {
	estimates := s.byContrast(s.Tests.Estimate, contrast)
	span := figure.Span(estimates)
	reach := max(-span.Low, span.High)
	f := figure.New("volcano-"+fileName, "Volcano plot of "+s.Contrasts[contrast], width, height)
	s.scatter(f, contrast, s.featured(), estimates, s.Tests.P, figure.Range{Low: -reach, High: reach}, "Estimate")
	return Captioned{Figure: f}
}

// walk draws p against the order's key, and where the preferred list's walk stopped.
func (s *Study) walk(contrast int, fileName string) Captioned {
	keys, xLabel, l := s.byContrast(s.Tests.Contrasts.Key, contrast), s.OrderName, &s.Lists[s.Preferred]
	if s.LogOrder {
		xLabel = "log10 " + xLabel
		for g := range keys {
			keys[g] = math.Log10(keys[g])
		}
	}
	f := figure.New("walk-"+fileName, "p-values against the order of the walk, in "+s.Contrasts[contrast], width, height)
	x := figure.Span(keys)
	a := s.scatter(f, contrast, l, keys, s.Tests.Contrasts.P, x, xLabel)
	if level := -math.Log10(l.Level); level < a.Y.High {
		f.Dashed(figure.Ink, a.At(x.Low, level), a.At(x.High, level))
	}
	order := s.ContrastOrders[contrast]
	stop := a.At(max(keys[order[l.Walked[contrast]-1]], x.Low), 0).X
	f.Line(figure.Ink, 1.2, figure.Point{X: stop, Y: a.Top}, figure.Point{X: stop, Y: a.Bottom})
	note, anchor, offset := fmt.Sprintf("stopped after %s", words.Count(l.Walked[contrast], "gene")), figure.End, -5.0
	if l.Walked[contrast] == len(order) {
		note = "reached the last gene"
	}
	if stop < (a.Left+a.Right)/2 {
		anchor, offset = figure.Start, 5
	}
	f.Text(figure.Ink, 11, anchor, stop+offset, a.Top+2, note)
	return Captioned{Figure: f}
}
