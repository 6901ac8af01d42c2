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

// The size of an ordinary figure, before its legend.
const width, height = 400, 320

// components draws the samples on their first two principal components.
func (s *Study) components() Captioned {
	genes, n := s.Spread[:min(len(s.Spread), 500)], len(s.Samples)
	if len(genes) < 2 || n < 3 {
		return Captioned{}
	}
	x := mat.NewDense(len(genes), n, nil)
	for k, g := range genes {
		mean := series.Mean(s.Values[g])
		for i, v := range s.Values[g] {
			if !math.IsNaN(v) {
				x.Set(k, i, v-mean)
			}
		}
	}
	scores, shares, ok := principalComponents(x)
	if !ok {
		return Captioned{}
	}
	f := figure.New("samples-pca", "The samples on their first two principal components", width, height)
	a := f.Axes(0, width, figure.Span(scores[0]), figure.Span(scores[1]), fmt.Sprintf("PC1 (%.0f%% of the variance)", 100*shares[0]), fmt.Sprintf("PC2 (%.0f%%)", 100*shares[1]))
	a.Heading("Principal components")
	levels, codes := s.groups()
	caption := fmt.Sprintf("Each point is a sample, on the %s with the largest M2. Look for outliers, and for clusters that are not the groups.", words.Count(len(genes), "gene"))
	if s.Paired {
		pairs := make([][]figure.Point, len(s.Model.Blocks[0].Levels))
		for _, i := range s.sampleOrder() {
			pair := s.Model.Blocks[0].Codes[i]
			pairs[pair] = append(pairs[pair], a.At(scores[0][i], scores[1][i]))
		}
		for _, pair := range pairs {
			f.Line(figure.Faint, 1, pair...)
		}
		caption += " Lines join pairs."
	}
	for code := range levels {
		var points []figure.Point
		for _, i := range series.Where(n, func(i int) bool { return codes[i] == code }) {
			points = append(points, a.At(scores[0][i], scores[1][i]))
		}
		f.Symbol(code, min(4.5, max(1.5, 60/math.Sqrt(float64(n)))), points...)
	}
	s.legend(f, a.Left)
	return Captioned{f, caption}
}

func (s *Study) legend(f *figure.Figure, left float64) {
	if g := s.Model.Groups; g != nil {
		f.SymbolLegend(left, g.Levels[:min(len(g.Levels), 35)])
	}
}

// principalComponents returns the samples' first two scores, and their shares of the variance. It decomposes the smaller product of x with itself.
func principalComponents(x *mat.Dense) (scores [2][]float64, shares [2]float64, ok bool) {
	genes, n := x.Dims()
	var gram mat.SymDense
	if n <= genes {
		gram.SymOuterK(1, x.T())
	} else {
		gram.SymOuterK(1, x)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(&gram, true) {
		return scores, shares, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	for c := range scores {
		k := len(values) - 1 - c
		score := mat.NewVecDense(n, nil)
		if n <= genes {
			score.ScaleVec(math.Sqrt(max(values[k], 0)), vectors.ColView(k))
		} else {
			score.MulVec(x.T(), vectors.ColView(k))
		}
		scores[c], shares[c] = score.RawVector().Data, max(values[k], 0)/series.Sum(values)
		floats.Scale(math.Copysign(1, -scores[c][0]), scores[c])
	}
	return scores, shares, true
}

// distributions draws a box for each sample.
func (s *Study) distributions() Captioned {
	if len(s.Fair) == 0 {
		return Captioned{}
	}
	const mostBoxes = 200
	order, caption := s.sampleOrder(), "Each sample's median, quartiles, and 5th to 95th percentile"
	if n := len(order); n > mostBoxes {
		order = series.Pick(order, series.Where(n, func(i int) bool { return i%((n+mostBoxes-1)/mostBoxes) == 0 }))
		caption = fmt.Sprintf("For %d of the %s samples: the median, quartiles, and 5th to 95th percentile", len(order), words.Int(n))
	}
	boxes, column := make([][]float64, len(order)), make([]float64, len(s.Fair))
	for k, i := range order {
		for j, g := range s.Fair {
			column[j] = s.Values[g][i]
		}
		values := sorted.Values(column)
		for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
			boxes[k] = append(boxes[k], sorted.Quantile(values, p))
		}
	}
	f := figure.New("samples-values", "The distribution of values in each sample", width, height)
	a := f.Axes(0, width, figure.Range{Low: -0.7, High: float64(len(order)) - 0.3}, figure.Span(boxes...), "", "Value")
	a.Heading("Distributions of the values")
	_, codes := s.groups()
	pitch := a.At(1, 0).X - a.At(0, 0).X
	for k, box := range boxes {
		if x, color := float64(k), figure.Series(codes[order[k]]); !math.IsNaN(box[0]) {
			f.Line(color, min(1, pitch/3), a.At(x, box[0]), a.At(x, box[4]))
			f.Line(color, min(24, 0.7*pitch), a.At(x, box[1]), a.At(x, box[3]))
			middle := a.At(x, box[2])
			f.Line(figure.White, 1.5, figure.Point{X: middle.X - min(12, pitch/2), Y: middle.Y}, figure.Point{X: middle.X + min(12, pitch/2), Y: middle.Y})
		}
		if pitch >= 11 {
			f.Upright(figure.Muted, 9, figure.End, a.At(float64(k), 0).X+3, a.Bottom+4, figure.Shorten(s.Samples[order[k]], 9, 58))
			f.Height = height + 38
		}
	}
	if pitch < 11 {
		a.Caption("Samples")
	}
	s.legend(f, a.Left)
	return Captioned{f, fmt.Sprintf("%s, over %s. They should be level; if not, normalise.", caption, words.Count(len(s.Fair), "gene"))}
}
