package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// namedGenes is the number of a contrast's genes whose names its plots show.
const namedGenes = 10

// volcano plots each gene's p-value against its estimate.
func (s *Study) volcano(contrast int, fileName string, estimates []float64) plot {
	title := "Volcano plot of " + s.Contrasts[contrast]
	f := newFigure("volcano-"+fileName, title, title)
	heights, ceiling := s.significance(s.Tests.P, contrast)
	axes := f.Axes(aroundZero(estimates), significanceRange(heights), s.EstimateNames[contrast], "−log10 p")
	s.scatter(axes, contrast, s.featured(), estimates, heights)
	markCeiling(axes, ceiling)
	s.nameLeaders(axes, contrast, estimates, heights)
	return plot{Figure: f, axes: axes}
}

// meanDifference is the MA plot: each gene's estimate against its mean.
func (s *Study) meanDifference(contrast int, fileName string, means, estimates []float64) plot {
	title := "MA plot of " + s.Contrasts[contrast]
	f := newFigure("ma-"+fileName, title, title)
	axes := f.Axes(figure.Span(means), aroundZero(estimates), "Mean of all samples", s.EstimateNames[contrast])
	s.scatter(axes, contrast, s.featured(), means, estimates)
	f.Line(figure.Muted, 0.8, axes.At(axes.X.Low, 0), axes.At(axes.X.High, 0))
	s.nameLeaders(axes, contrast, means, estimates)
	return plot{Figure: f, axes: axes}
}

// walk draws p against the order's key, and where the preferred list's walk stopped.
func (s *Study) walk(contrast int, fileName string) plot {
	list, order := s.Lists[s.Preferred], s.ContrastOrders[contrast]
	keys, keyName := s.ofContrast(s.Tests.Contrasts.Key, contrast), s.OrderName
	if s.LogOrder {
		keyName = "log10 " + keyName
		for gene, key := range keys {
			keys[gene] = math.Log10(key)
		}
	}
	name := s.Contrasts[contrast]
	f := newFigure("walk-"+fileName, name, "p-values against the order of the walk, in "+name)
	heights, ceiling := s.significance(s.Tests.Contrasts.P, contrast)
	axes := f.Axes(figure.Span(keys), significanceRange(heights), keyName, "−log10 p")
	s.scatter(axes, contrast, list, keys, heights)
	markCeiling(axes, ceiling)

	level := -math.Log10(list.Level)
	if level < axes.Y.High {
		f.Dashed(figure.Ink, axes.At(axes.X.Low, level), axes.At(axes.X.High, level))
	}
	walked := list.Walked[contrast]
	if walked == 0 {
		return plot{Figure: f}
	}
	stop := axes.At(max(keys[order[walked-1]], axes.X.Low), 0).X
	f.Line(figure.Ink, 1.2, figure.Point{X: stop, Y: axes.Top}, figure.Point{X: stop, Y: axes.Bottom})
	note := fmt.Sprintf("stopped after %s", words.Count(walked, "gene"))
	if walked == len(order) {
		note = "reached the last gene"
	}
	if stop < (axes.Left+axes.Right)/2 {
		f.Text(figure.Ink, 11, figure.Start, stop+5, axes.Top+2, note)
	} else {
		f.Text(figure.Ink, 11, figure.End, stop-5, axes.Top+2, note)
	}
	return plot{Figure: f}
}

// means returns each tested gene's mean, and NaN for the others.
func (s *Study) means() []float64 {
	means := s.ofContrast(s.Tests.Estimate, 0)
	for gene, estimate := range means {
		if !math.IsNaN(estimate) {
			means[gene] = s.Fits.At(gene).Mean
		}
	}
	return means
}

// aroundZero returns a range that holds the values, and has 0 in the middle.
func aroundZero(values []float64) figure.Range {
	span := figure.Span(values)
	reach := max(-span.Low, span.High)
	return figure.Range{Low: -reach, High: reach}
}

// significance returns each gene's −log10 p in one contrast.
// A p-value of 0 is put just above the others, at ceiling, which is 0 if there is none.
func (s *Study) significance(p []float64, contrast int) (heights []float64, ceiling float64) {
	heights = s.ofContrast(p, contrast)
	highest := 2.0
	for gene := range heights {
		heights[gene] = -math.Log10(heights[gene])
		if heights[gene] > highest && !math.IsInf(heights[gene], 1) {
			highest = heights[gene]
		}
	}
	for gene := range heights {
		if math.IsInf(heights[gene], 1) {
			ceiling = 1.08 * highest
			heights[gene] = ceiling
		}
	}
	return heights, ceiling
}

// significanceRange leaves 5% free above the highest gene. hover.js finds the ceiling by that.
func significanceRange(heights []float64) figure.Range {
	return figure.Range{High: figure.Span(heights, []float64{0, 2}).High}
}

func markCeiling(axes *figure.Axes, ceiling float64) {
	if ceiling == 0 {
		return
	}
	left := axes.At(axes.X.Low, ceiling)
	axes.Figure.Dashed(figure.Muted, left, axes.At(axes.X.High, ceiling))
	axes.Figure.Text(figure.Ink, 11, figure.Middle, (axes.Left+axes.Right)/2, left.Y-5, "p = 0 (below 1e-308)")
}

// scatter plots the genes of one contrast, coloured by a list's calls. It leaves out those with a NaN.
func (s *Study) scatter(axes *figure.Axes, contrast int, list List, xs, ys []float64) {
	var up, down, others []figure.Point
	for gene, x := range xs {
		at := axes.At(x, ys[gene])
		switch list.Directions[s.test(gene, contrast)] {
		case hierarchical.Up:
			up = append(up, at)
		case hierarchical.Down:
			down = append(down, at)
		default:
			others = append(others, at)
		}
	}
	f := axes.Figure
	f.Dots(figure.Faint, 1.5, others...)
	f.Dots(figure.Down, 1.5, down...)
	f.Dots(figure.Up, 1.5, up...)

	colors := []figure.Color{figure.Down, figure.Faint, figure.Up}
	counts := []string{words.Int(len(down)) + " down", "not called", words.Int(len(up)) + " up"}
	f.Legend(axes.Left, counts, func(i int, at figure.Point) { f.Dots(colors[i], 4, at) })
}

// nameLeaders names the genes with the smallest p-values. A name's layer gives its rank to the script.
func (s *Study) nameLeaders(axes *figure.Axes, contrast int, xs, ys []float64) {
	list, ranked := s.featured(), s.Ranked[contrast]
	var names []figure.Name
	for rank, gene := range ranked[:min(len(ranked), namedGenes)] {
		color := figure.Muted
		if called(list.of(gene)[contrast]) {
			color = figure.Ink
		}
		names = append(names, figure.Name{
			At: axes.At(xs[gene], ys[gene]), Text: s.label(gene), Color: color, Layer: fmt.Sprint("name rank-", rank),
		})
	}
	axes.WriteNames(names, 2)
}

// A Bound says how many genes of a contrast's lists, at least, truly change.
type Bound struct {
	Statement             string // Of the broad list.
	BroadGenes, BroadTrue int
	Leading               []int // Leading[i] is the bound on the list of the i+1 most significant genes.
}

// boundCurve plots the bound against the length of the list.
func (s *Study) boundCurve(contrast int, fileName string) plot {
	if contrast >= len(s.Bounds) || len(s.Bounds[contrast].Leading) == 0 {
		return plot{}
	}
	bound := s.Bounds[contrast]
	// The longest list that is worth drawing is a little past the one where the bound stops rising.
	plateau := slices.Index(bound.Leading, slices.Max(bound.Leading))
	length := min(len(bound.Leading), max(50, max(plateau, bound.BroadGenes)*5/4))
	highest := max(10, 1.15*float64(bound.Leading[length-1]))
	reach := max(float64(length), 1.02*float64(bound.BroadGenes))

	name := s.Contrasts[contrast]
	f := newFigure("bound-"+fileName, name, "Truly changed genes among the leading ones, in "+name)
	axes := f.Axes(figure.Range{High: reach}, figure.Range{High: highest},
		"Length of the list, most significant genes first", "Truly changed, at least")
	allTrue := min(reach, highest)
	f.Dashed(figure.Muted, axes.At(0, 0), axes.At(allTrue, allTrue))

	const mostPoints = 300
	curve := []figure.Point{axes.At(0, 0)}
	for genes := 1; genes < length; genes += 1 + length/mostPoints {
		curve = append(curve, axes.At(float64(genes), float64(bound.Leading[genes-1])))
	}
	curve = append(curve, axes.At(float64(length), float64(bound.Leading[length-1])))
	f.Line(figure.Ink, 1.8, curve...)

	if bound.BroadGenes == 0 {
		return plot{Figure: f}
	}
	f.Dots(figure.Up, 4, axes.At(float64(bound.BroadGenes), float64(bound.BroadTrue)))
	return plot{Figure: f, Caption: "The dot is the broad list. " + bound.Statement}
}
