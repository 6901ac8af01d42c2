package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// variedGenes returns the genes on which the samples are compared.
func (s *Study) variedGenes() []int { return s.Spread[:min(len(s.Spread), 500)] }

func sampleRadius(samples int) float64 { return min(4.5, max(1.5, 36/math.Sqrt(float64(samples)))) }

// components draws the samples on their first two principal components.
// The script replaces the layer "coloured" to show another column of the sheet.
func (s *Study) components() plot {
	genes, samples := s.variedGenes(), len(s.Samples)
	if len(genes) < 2 || samples < 3 {
		return plot{}
	}
	scores, shares, found := principalComponents(s.centredValues(genes))
	if !found {
		return plot{}
	}
	f := newFigure("samples-pca", "Principal components", "The samples on their first two principal components")
	axes := f.Axes(roomy(scores[0]), roomy(scores[1]),
		fmt.Sprintf("PC1 (%.0f%% of the variance)", 100*shares[0]), fmt.Sprintf("PC2 (%.0f%%)", 100*shares[1]))
	places := make([]figure.Point, samples)
	for sample := range places {
		places[sample] = axes.At(scores[0][sample], scores[1][sample])
	}
	caption := fmt.Sprintf("Each point is a sample, placed by the %s that vary most. "+
		"Look for outliers, and for clusters that are not the groups.", words.Count(len(genes), "gene"))
	if s.Paired && samples <= 200 {
		order := s.sampleOrder()
		for _, pair := range series.Members(series.Pick(s.pairs(), order), len(s.Model.Blocks[0].Levels)) {
			f.Line(figure.Faint, 1, series.Pick(places, series.Pick(order, pair))...)
		}
		caption += " Lines join pairs."
	}
	groups, radius := s.groups(), sampleRadius(samples)
	f.Layer = "coloured"
	for group, members := range series.Members(groups.Codes, len(groups.Levels)) {
		f.Symbol(group, radius, series.Pick(places, members)...)
	}
	s.groupLegend(f, axes.Left, func(group int, at figure.Point) { f.Symbol(group, 4, at) })
	f.Layer = ""
	caption += s.nameSamples(axes, places, radius)
	return plot{Figure: f, Caption: caption, places: places}
}

// roomy returns a range with room for names around the values.
func roomy(values []float64) figure.Range {
	span := figure.Span(values)
	margin := 0.07 * (span.High - span.Low)
	return figure.Range{Low: span.Low - margin, High: span.High + margin}
}

// nameSamples rings the flagged samples and names them, and then those that lie farthest from their groups.
// It returns what the caption must say of that.
func (s *Study) nameSamples(axes *figure.Axes, places []figure.Point, radius float64) (caption string) {
	const allUpTo, fewNames, mostRings = 30, 12, 200
	groups := s.groups()
	centres, sizes := make([]figure.Point, len(groups.Levels)), make([]float64, len(groups.Levels))
	for sample, group := range groups.Codes {
		centres[group].X += places[sample].X
		centres[group].Y += places[sample].Y
		sizes[group]++
	}
	claims := make([]float64, len(places))
	for sample, group := range groups.Codes {
		at, centre := places[sample], centres[group]
		claims[sample] = math.Hypot(at.X-centre.X/sizes[group], at.Y-centre.Y/sizes[group])
		if s.flagged(sample) {
			claims[sample] += width + height
		}
	}
	order := sorted.Descending(claims)

	var names []figure.Name
	shortNames := s.shortNames()
	for rank, sample := range order {
		color := figure.Muted
		if s.flagged(sample) && rank < mostRings {
			color, caption = figure.Alert, " Rings mark the flagged samples."
			axes.Figure.Ring(color, radius+3, places[sample])
		}
		if len(order) <= allUpTo || rank < fewNames {
			names = append(names, figure.Name{At: places[sample], Text: shortNames[sample], Color: color})
		}
	}
	var inView []figure.Point // Among many samples, a name that must cover none would often find no place.
	if len(places) <= mostRings {
		inView = places
	}
	if axes.WriteNames(names, radius+1, inView...) < len(places) {
		caption += " The outermost are named."
	}
	return caption
}

// groupLegend lists the groups under a figure, as far as their symbols differ.
func (s *Study) groupLegend(f *figure.Figure, left float64, key func(group int, at figure.Point)) {
	if groups := s.Model.Groups; groups != nil {
		f.Legend(left, groups.Levels[:min(len(groups.Levels), 35)], key)
	}
}

// centredValues returns a row for each gene, less its mean. A missing value becomes 0.
func (s *Study) centredValues(genes []int) *mat.Dense {
	centred := mat.NewDense(len(genes), len(s.Samples), nil)
	for row, gene := range genes {
		mean := series.Mean(s.Values[gene])
		for sample, value := range s.Values[gene] {
			if !math.IsNaN(value) {
				centred.Set(row, sample, value-mean)
			}
		}
	}
	return centred
}

// principalComponents returns the samples' first two scores, and their shares of the variance. x has a centred row for
// each gene. It decomposes the smaller of x′x and xx′, and turns each component so that the first sample is negative.
func principalComponents(x *mat.Dense) (scores [2][]float64, shares [2]float64, found bool) {
	genes, samples := x.Dims()
	var product mat.SymDense
	if samples <= genes {
		product.SymOuterK(1, x.T())
	} else {
		product.SymOuterK(1, x)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(&product, true) {
		return scores, shares, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	for component := range scores {
		place := len(values) - 1 - component // The values ascend.
		variance := max(values[place], 0)
		score := mat.NewVecDense(samples, nil)
		if samples <= genes {
			score.ScaleVec(math.Sqrt(variance), vectors.ColView(place))
		} else {
			score.MulVec(x.T(), vectors.ColView(place))
		}
		scores[component] = score.RawVector().Data
		shares[component] = variance / series.Sum(values)
		floats.Scale(math.Copysign(1, -scores[component][0]), scores[component])
	}
	return scores, shares, true
}
