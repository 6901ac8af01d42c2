package report

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// A Bound says how many genes of a contrast's lists, at least, truly change.
type Bound struct {
	Statement             string // Of the broad list.
	BroadGenes, BroadTrue int
	Leading               []int // Leading[i] is the bound on the list of the i+1 most significant genes.
}

// shownLength returns the longest list that is worth drawing: a little past the one where the bound stops rising.
func (b Bound) shownLength() int {
	plateau := slices.Index(b.Leading, slices.Max(b.Leading))
	return min(len(b.Leading), max(50, max(plateau, b.BroadGenes)*5/4))
}

// boundCurve plots the bound against the length of the list.
func (s *Study) boundCurve(contrast int, fileName string) plot {
	if contrast >= len(s.Bounds) || len(s.Bounds[contrast].Leading) == 0 {
		return plot{}
	}
	bound := s.Bounds[contrast]
	length := bound.shownLength()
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
