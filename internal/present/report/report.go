package report

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// MostContrasts is the number of contrasts that get figures of their own.
const MostContrasts = 21

// The size of a figure, before its legend. One of this width can be read on a telephone.
const width, height = 400, 320

// A Report is a study with its figures.
type Report struct {
	study *Study

	components    plot
	sampleFigures []plot // The others.
	sections      []section
	checkFigures  []plot // Of the model's fit.
	callFigures   []plot // Of all contrasts together.
	filesOnly     []plot // They would only repeat the page's counts.
}

// A plot is a figure with the words under it. The zero plot is one that had nothing to show.
type plot struct {
	Figure  *figure.Figure
	Caption string

	axes   *figure.Axes   // Set if the script finds points in it.
	places []figure.Point // Of the samples, in the principal components.
}

// A section shows one contrast.
type section struct {
	Name                    string
	Volcano, MeanDifference plot
	Called, Identified      int  // Its calls, and how many of them the script can name.
	bound, walk             plot // The page has these elsewhere.
}

// drawn leaves out the plots that had nothing to show.
func drawn(plots ...plot) []plot {
	return slices.DeleteFunc(plots, func(p plot) bool { return p.Figure == nil })
}

// New draws the figures.
func New(s *Study) *Report {
	r := &Report{study: s, components: s.components(), sampleFigures: drawn(s.distances(), s.distributions())}
	if s.Tested == 0 {
		return r
	}
	means, list := s.means(), s.featured()
	for contrast, name := range names.ForFiles(s.Contrasts[:min(len(s.Contrasts), MostContrasts)]) {
		estimates := s.ofContrast(s.Tests.Estimate, contrast)
		r.sections = append(r.sections, section{
			Name:           s.Contrasts[contrast],
			Called:         list.Up[contrast] + list.Down[contrast],
			Volcano:        s.volcano(contrast, name, estimates),
			MeanDifference: s.meanDifference(contrast, name, means, estimates),
			bound:          s.boundCurve(contrast, name),
			walk:           s.walk(contrast, name),
		})
	}
	r.checkFigures = drawn(s.trend(), s.histogram())
	r.callFigures = drawn(s.heatMap(), s.overlap())
	if len(s.Contrasts) > 1 {
		r.callFigures = append(r.callFigures, drawn(s.patterns())...)
	} else {
		r.filesOnly = drawn(s.patterns())
	}
	return r
}

// Figures returns every figure.
func (r *Report) Figures() []*figure.Figure {
	plots := slices.Concat([]plot{r.components}, r.sampleFigures, r.checkFigures, r.callFigures, r.filesOnly)
	for _, c := range r.sections {
		plots = append(plots, c.Volcano, c.MeanDifference, c.bound, c.walk)
	}
	var figures []*figure.Figure
	for _, p := range drawn(plots...) {
		figures = append(figures, p.Figure)
	}
	return figures
}

// newFigure returns an empty figure of the usual size, under a heading.
func newFigure(name, heading, title string) *figure.Figure {
	f := figure.New(name, title, width, height)
	f.Heading(heading)
	return f
}
