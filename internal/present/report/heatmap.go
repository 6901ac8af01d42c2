package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

const (
	heatGenes   = 40
	heatColumns = 120
	heatSteps   = 5   // Shades on each side of white.
	heatReach   = 2.5 // Standard deviations at the darkest.
)

func (s *Study) heatMap() Captioned {
	q, l := len(s.Contrasts), s.featured()
	genes, kind := s.tableGenes(), "called genes"
	if calls := slices.DeleteFunc(slices.Clone(genes), func(g int) bool { return !slices.ContainsFunc(l.Directions[g*q:(g+1)*q], called) }); len(calls) > 0 {
		genes = calls
	} else {
		kind = "genes, none of them called,"
	}
	genes = genes[:min(len(genes), heatGenes)]
	slices.SortStableFunc(genes, func(a, b int) int {
		return cmp.Or(slices.Compare(l.Directions[b*q:(b+1)*q], l.Directions[a*q:(a+1)*q]), cmp.Compare(s.Tests.T[b*q], s.Tests.T[a*q]))
	})
	columns := s.heatColumns()
	const wide, left, top, row = 940.0, 150.0, 58.0, 13.0
	f := figure.New("heat-map", "Heat map of the leading genes", wide, top+row*float64(len(genes))+42)
	f.Text(figure.Ink, 13, figure.Start, left, 16, "The leading genes")
	cell := min(40, (wide-left-14)/float64(len(columns)))
	shades := make([][][]figure.Point, 2*heatSteps+2) // The last is for missing values.
	for k, g := range genes {
		y, values := top+row*float64(k), s.standardised(g)
		f.Text(figure.Ink, 10, figure.End, left-6, y+row-3, figure.Shorten(s.label(g), 10, left-10))
		for j, samples := range columns {
			shade := len(shades) - 1
			if z := series.Mean(series.Pick(values, samples)); !math.IsNaN(z) {
				shade = heatSteps + int(math.Round(max(-1, min(1, z/heatReach))*heatSteps))
			}
			shades[shade] = append(shades[shade], figure.Box(left+cell*float64(j), y, cell, row))
		}
	}
	for shade, boxes := range shades {
		f.Fill(heatColor(shade), boxes...)
	}
	s.heatGroups(f, columns, left, top, cell, top+row*float64(len(genes)))
	for shade := range 2*heatSteps + 1 {
		f.Fill(heatColor(shade), figure.Box(left+34+16*float64(shade), f.Height-26, 16, 11))
	}
	f.Text(figure.Muted, 11, figure.End, left+28, f.Height-16, fmt.Sprint("−", heatReach))
	f.Text(figure.Muted, 11, figure.Start, left+40+16*(2*heatSteps+1), f.Height-16, fmt.Sprint("+", heatReach, " standard deviations"))

	caption := fmt.Sprintf("The %s with the smallest screening p-values, %s in all. Each is scaled, and centred on %s. Grey is missing.", kind, words.Int(len(genes)), s.centre())
	if len(columns) < len(s.Samples) {
		caption += " A column is the mean of several samples."
	}
	return Captioned{f, caption}
}

func (s *Study) centre() string {
	switch {
	case s.Paired:
		return "each pair's mean"
	case s.oneSample():
		return "0"
	}
	return "its mean"
}

// heatColumns returns the samples of each column. A column never mixes groups.
func (s *Study) heatColumns() (columns [][]int) {
	_, codes := s.groups()
	most := (len(codes) + heatColumns - 1) / heatColumns
	for _, i := range s.sampleOrder() {
		if last := len(columns) - 1; last >= 0 && len(columns[last]) < most && codes[columns[last][0]] == codes[i] {
			columns[last] = append(columns[last], i)
		} else {
			columns = append(columns, []int{i})
		}
	}
	return columns
}

// heatGroups marks each group's columns.
func (s *Study) heatGroups(f *figure.Figure, columns [][]int, left, top, cell, bottom float64) {
	levels, codes := s.groups()
	if predictor := s.predictor(); predictor != nil {
		levels = []string{"by increasing " + predictor.Name}
	}
	for first, end := 0, 1; end <= len(columns); end++ {
		code := codes[columns[first][0]]
		if end < len(columns) && codes[columns[end][0]] == code {
			continue
		}
		from, to := left+cell*float64(first), left+cell*float64(end)
		f.Fill(figure.Series(code), figure.Box(from, top-12, to-from, 8))
		f.Text(figure.Ink, 11, figure.Middle, (from+to)/2, top-18, figure.Shorten(levels[code], 11, to-from))
		if first > 0 {
			f.Line(figure.White, 2.5, figure.Point{X: from, Y: top - 13}, figure.Point{X: from, Y: bottom})
		}
		first = end
	}
}

// standardised centres and scales a gene's values.
func (s *Study) standardised(g int) []float64 {
	values, strata := slices.Clone(s.Values[g]), make([]int, len(s.Samples))
	if s.Paired {
		strata = s.Model.Blocks[0].Codes
	}
	sums, counts := make([]float64, len(values)), make([]float64, len(values))
	for i, v := range values {
		if !math.IsNaN(v) {
			sums[strata[i]], counts[strata[i]] = sums[strata[i]]+v, counts[strata[i]]+1
		}
	}
	squares := make([]float64, len(values))
	for i := range values {
		if !s.oneSample() {
			values[i] -= sums[strata[i]] / counts[strata[i]]
		}
		squares[i] = values[i] * values[i]
	}
	floats.Scale(1/math.Sqrt(series.Mean(squares)), values)
	return values
}

func heatColor(shade int) figure.Color {
	if shade > 2*heatSteps {
		return figure.Faint
	}
	full, depth := figure.Up, float64(shade-heatSteps)/heatSteps
	if depth < 0 {
		full, depth = figure.Down, -depth
	}
	blend := func(channel uint8) uint8 { return uint8(250 + depth*(float64(channel)-250)) }
	return figure.Color{R: blend(full.R), G: blend(full.G), B: blend(full.B), A: 0xff}
}
