package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

const (
	heatGenes   = 40
	heatColumns = 120
	heatSteps   = 5   // Shades on each side of white.
	heatReach   = 2.0 // Standard deviations at the darkest.
)

// heatMap draws the leading genes' values, without the effects of pairs, blocks and covariates.
func (s *Study) heatMap() plot {
	genes, areCalled := s.heatMapGenes()
	if len(genes) == 0 {
		return plot{}
	}
	const left, top, rowHeight = 112.0, 36.0, 11.5
	columns := s.heatMapColumns()
	f := newFigure("heat-map", "The leading genes", "Heat map of the leading genes")
	f.Height = top + rowHeight*float64(len(genes)) + 8
	grid := figure.Grid{
		Corner: figure.Point{X: left, Y: top}, Width: min(40, (width-left-8)/float64(len(columns))), Height: rowHeight,
	}
	values, nuisances := s.withoutNuisance(genes)
	colors, means := heatColors(), series.Zeros(len(genes), len(columns))
	for row, gene := range genes {
		name := figure.Shorten(s.label(gene), 10, left-6)
		f.Text(figure.Ink, 10, figure.End, left-5, top+rowHeight*float64(row)+9, name)
		scores := s.standardised(values[row])
		for column, samples := range columns {
			means[row][column] = series.Mean(series.Pick(scores, samples))
		}
	}
	shadeCells(f, grid, colors, means, func(score float64) int {
		return heatSteps + int(math.Round(max(-1, min(1, score/heatReach))*heatSteps))
	})
	s.markGroups(f, grid, columns, len(genes))
	addScale(f, left, colors, fmt.Sprint("−", heatReach), fmt.Sprint("+", heatReach, " SD"))
	s.groupLegend(f, 20, boxKey(f))
	return plot{Figure: f, Caption: s.heatMapCaption(len(genes), areCalled, nuisances, len(columns))}
}

// heatMapGenes returns the called genes with the smallest screening p-values, or if none is called, any such genes.
// Those with one pattern of calls are together.
func (s *Study) heatMapGenes() (genes []int, areCalled bool) {
	list := s.featured()
	genes = s.genesWithValues()
	areCalled = slices.ContainsFunc(genes, list.calls)
	if areCalled {
		genes = slices.DeleteFunc(genes, func(gene int) bool { return !list.calls(gene) })
	}
	genes = genes[:min(len(genes), heatGenes)]
	slices.SortStableFunc(genes, func(a, b int) int {
		byCalls := slices.Compare(list.of(b), list.of(a))
		return cmp.Or(byCalls, cmp.Compare(s.Tests.T[s.test(b, 0)], s.Tests.T[s.test(a, 0)]))
	})
	return genes, areCalled
}

func (s *Study) heatMapCaption(genes int, areCalled bool, nuisances []string, columns int) string {
	caption := "The " + words.Count(genes, "called gene") + " with the smallest screening p-values."
	if !areCalled {
		caption = "The " + words.Count(genes, "gene") + " with the smallest screening p-values. None is called."
	}
	if nuisances != nil {
		caption += " The effects of " + clip(words.And(nuisances), longestText) + " are removed."
	}
	if TestsMean(s.Model) {
		caption += " Each row is scaled, and white is 0."
	} else {
		caption += " Each row is centred and scaled."
	}
	if predictor := s.predictor(); predictor != nil {
		caption += " The samples go by increasing " + clipName(predictor.Name) + "."
	}
	if columns < len(s.Samples) {
		caption += " A column is the mean of several samples."
	}
	return caption + " Grey is missing. These genes were chosen because they differ, so the pattern is no further proof."
}

// heatMapColumns returns the samples of each column. A column never mixes groups.
func (s *Study) heatMapColumns() (columns [][]int) {
	order, groups := s.sampleOrder(), s.groups()
	most := (len(order) + heatColumns - 1) / heatColumns
	for _, places := range series.Members(series.Pick(groups.Codes, order), len(groups.Levels)) {
		columns = slices.AppendSeq(columns, slices.Chunk(series.Pick(order, places), most))
	}
	return columns
}

// markGroups draws a bar over each group's columns, and a gap before them.
func (s *Study) markGroups(f *figure.Figure, grid figure.Grid, columns [][]int, rows int) {
	codes, top := s.groups().Codes, grid.Corner.Y
	first := 0
	for last, samples := range columns {
		group := codes[samples[0]]
		if last+1 < len(columns) && codes[columns[last+1][0]] == group {
			continue
		}
		left := grid.Corner.X + grid.Width*float64(first)
		f.Fill(figure.Series(group), figure.Box(left, top-10, grid.Width*float64(last+1-first), 7))
		if first > 0 {
			gap := min(2, grid.Width/2)
			f.Fill(figure.White, figure.Box(left-gap/2, top-11, gap, 11+grid.Height*float64(rows)))
		}
		first = last + 1
	}
}

// standardised centres values, unless their mean is what is tested, and scales them to a mean square of 1.
func (s *Study) standardised(values []float64) []float64 {
	centre := series.Mean(values)
	if TestsMean(s.Model) {
		centre = 0
	}
	scores, squares := make([]float64, len(values)), make([]float64, len(values))
	for sample, value := range values {
		scores[sample] = value - centre
		squares[sample] = scores[sample] * scores[sample]
	}
	scale := math.Sqrt(series.Mean(squares))
	for sample := range scores {
		scores[sample] /= scale
	}
	return scores
}

// heatColors returns the shades from the lowest to the highest.
func heatColors() (colors []figure.Color) {
	for step := -heatSteps; step <= heatSteps; step++ {
		full := figure.Up
		if step < 0 {
			full = figure.Down
		}
		colors = append(colors, figure.Blend(figure.RGB(0xfafafa), full, math.Abs(float64(step))/heatSteps))
	}
	return colors
}
