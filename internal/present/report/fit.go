package report

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/present/figure"
	"github.com/gxpipe/gxpipe/stats"
)

// histogram draws the genes' p-values.
func (s *Study) histogram() plot {
	const bins = 20
	counts := make([]float64, bins)
	for _, p := range s.Tests.PAnova {
		if !math.IsNaN(p) {
			counts[min(int(p*bins), bins-1)]++
		}
	}
	f := newFigure("p-values", "p-values", "Histogram of the genes' p-values")
	axes := f.Axes(figure.Range{High: 1}, figure.Range{High: 1.05 * max(1, slices.Max(counts))},
		"p-value of the gene's overall test", "Genes")
	for bin, count := range counts {
		corner, opposite := axes.At(float64(bin)/bins, count), axes.At(float64(bin+1)/bins, 0)
		f.Fill(figure.Bar, figure.Box(corner.X+0.5, corner.Y, opposite.X-corner.X-1, opposite.Y-corner.Y))
	}
	even := float64(s.Tested) / bins
	f.Dashed(figure.Ink, axes.At(0, even), axes.At(1, even))
	return plot{Figure: f, Caption: "If nothing changed, the bars would follow the dashed line. A peak at the left is " +
		"signal. A hump or a rise to the right suggests a term that the model lacks, such as a batch."}
}

// trend plots each gene's noise against its mean. The noise is √s, for the residual standard deviation s, which is
// nearly symmetric (Law et al. 2014).
func (s *Study) trend() plot {
	means, noise := make([]float64, 0, s.Tested), make([]float64, 0, s.Tested)
	for gene := range s.Fits.Len() {
		fit := s.Fits.At(gene)
		if fit.Status == stats.Tested && fit.DF > 0 {
			means = append(means, fit.Mean)
			noise = append(noise, math.Sqrt(math.Sqrt(fit.RSS/float64(fit.DF))))
		}
	}
	if len(means) == 0 {
		return plot{}
	}
	f := newFigure("mean-variance", "Mean and variance", "Each gene's residual variation against its mean")
	axes := f.Axes(figure.Span(means), figure.Range{High: figure.Span(noise, []float64{0}).High},
		"Mean of all samples", "Square root of the residual SD")
	points := make([]figure.Point, len(means))
	for i, mean := range means {
		points[i] = axes.At(mean, noise[i])
	}
	f.Dots(figure.Faint, 1.5, points...)
	f.Line(figure.Up, 2, runningMedian(points)...)
	return plot{Figure: f, Caption: "Each point is a gene, and the line is their median. If it is far from level, a " +
		"gene's noise depends on its mean, which the trend and voom variances allow for. " +
		"A steady, steep climb suggests values that were never logged."}
}

// runningMedian sorts points into bins from left to right, and returns the median point of each that has enough.
func runningMedian(points []figure.Point) (line []figure.Point) {
	const binWidth, fewest, enough = 14, 30, 400
	const count = width/binWidth + 1
	var bins [count][]figure.Point
	for _, point := range points {
		bin := min(max(int(point.X/binWidth), 0), count-1)
		bins[bin] = append(bins[bin], point)
	}
	for _, bin := range bins {
		var xs, ys []float64
		for i := 0; i < len(bin); i += 1 + len(bin)/enough { // More points would not move the line.
			xs, ys = append(xs, bin[i].X), append(ys, bin[i].Y)
		}
		if len(bin) >= fewest {
			line = append(line, figure.Point{X: sorted.Median(xs), Y: sorted.Median(ys)})
		}
	}
	return line
}
