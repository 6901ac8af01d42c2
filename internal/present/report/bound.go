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
func (s *Study) boundCurve(contrast int, fileName string) Captioned {
	if contrast >= len(s.Bounds) || len(s.Bounds[contrast].Leading) == 0 {
		return Captioned{}
	}
	bound := s.Bounds[contrast]
	length := bound.shownLength()
	highest := max(10, 1.15*float64(bound.Leading[length-1]))
	reach := max(float64(length), 1.02*float64(bound.BroadGenes))

	f := figure.New("bound-"+fileName, "Truly changed genes among the leading ones, in "+s.Contrasts[contrast], width, height)
	axes := f.Axes(0, width, figure.Range{High: reach}, figure.Range{High: highest},
		"Length of the list, most significant genes first", "Truly changed, at least")
	axes.Heading(s.Contrasts[contrast])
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
		return Captioned{Figure: f}
	}
	f.Dots(figure.Up, 4, axes.At(float64(bound.BroadGenes), float64(bound.BroadTrue)))
	return Captioned{f, "The dot is the " + s.Lists[0].Name + " list. " + bound.Statement}
}
