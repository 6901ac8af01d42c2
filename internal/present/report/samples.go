package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/figure"
)

// distances draws a cell for each two samples, which is dark if they are alike.
func (s *Study) distances() plot {
	const mostSamples, shades = 100, 9
	genes, samples := s.variedGenes(), s.someSamples(mostSamples)
	if len(genes) < 2 || len(samples) < 3 {
		return plot{}
	}
	between := s.distancesBetween(samples, genes)
	ascending := sorted.Values(slices.Concat(between...))
	if len(ascending) == 0 {
		return plot{}
	}
	// A few outliers must not take all the shades.
	near, far := sorted.Quantile(ascending, 0.01), sorted.Quantile(ascending, 0.98)
	const left, top, side = 112, 36, 274
	f := newFigure("samples-distances", "Distances between samples", "The distance between each two samples")
	pitch := side / float64(len(samples))
	grid := figure.Grid{Corner: figure.Point{X: left, Y: top}, Width: pitch, Height: pitch}
	colors := make([]figure.Color, shades)
	for shade := range colors {
		colors[shade] = figure.Blend(figure.RGB(0x0b3c6b), figure.RGB(0xeef5fb), float64(shade)/(shades-1))
	}
	shadeCells(f, grid, colors, between, func(distance float64) int {
		share := (distance - near) / max(far-near, math.SmallestNonzeroFloat64)
		return int(math.Round((shades - 1) * max(0, min(1, share))))
	})
	s.labelSamples(f, grid, samples)
	addScale(f, left, colors, fmt.Sprintf("alike: %.2g", near), fmt.Sprintf("%.2g: unlike", far))
	s.groupLegend(f, 20, boxKey(f))

	caption := "The root mean square difference of each two samples, on the same genes. " +
		"Replicates should form dark squares. A pale stripe is a sample unlike the rest."
	return plot{Figure: f, Caption: caption + s.shownSamples(samples)}
}

// distancesBetween returns √mean((x − y)²) for each two samples, over the genes that both have.
// It is NaN if they have none in common, and on the diagonal.
func (s *Study) distancesBetween(samples, genes []int) [][]float64 {
	profiles, between := s.profiles(samples, genes), make([][]float64, len(samples))
	for row := range samples {
		between[row] = series.Missing(len(samples))
		for column, other := range profiles[:row] {
			var squares, shared float64
			for gene, value := range profiles[row] {
				difference := value - other[gene]
				if !math.IsNaN(difference) {
					squares += float64(difference * difference)
					shared++
				}
			}
			between[row][column] = math.Sqrt(squares / shared)
			between[column][row] = between[row][column]
		}
	}
	return between
}

// profiles returns, for each of some samples, its values of some genes.
func (s *Study) profiles(samples, genes []int) [][]float64 {
	profiles := series.Zeros(len(samples), len(genes))
	for place, gene := range genes {
		values := s.Values[gene]
		for i, sample := range samples {
			profiles[i][place] = values[sample]
		}
	}
	return profiles
}

// shortNames returns the samples' names for figures. Long ones, such as those of files, are cut to a start or an end
// that tells them all apart, if there is one.
func (s *Study) shortNames() []string {
	const least, most = 7, 14
	if !slices.ContainsFunc(s.Samples, func(name string) bool { return len(name) > most }) {
		return s.Samples
	}
	for kept := least; kept < most; kept++ {
		starts, ends := slices.Clone(s.Samples), slices.Clone(s.Samples)
		for sample, name := range s.Samples {
			letters := []rune(name)
			if len(letters) > most {
				starts[sample], ends[sample] = string(letters[:kept])+"…", "…"+string(letters[len(letters)-kept:])
			}
		}
		if len(names.Repeated(starts)) == 0 {
			return starts
		}
		if len(names.Repeated(ends)) == 0 {
			return ends
		}
	}
	return s.Samples
}

// labelSamples marks the groups along the top and the left of a square grid, and names its rows.
// If there is no room for all names, it gives those of flagged samples, each pushed below the one before.
func (s *Study) labelSamples(f *figure.Figure, grid figure.Grid, samples []int) {
	const size, bar = 10, 6
	corner, codes, shortNames := grid.Corner, s.groups().Codes, s.shortNames()
	bottom, free := corner.Y+grid.Height*float64(len(samples)), 0.0
	for row, sample := range samples {
		offset, color := grid.Height*float64(row), figure.Series(codes[sample])
		place := []figure.Point{{}}
		above := figure.Point{X: corner.X + offset, Y: corner.Y - bar - 2}
		beside := figure.Point{X: corner.X - bar - 2, Y: corner.Y + offset}
		f.Cells(color, figure.Grid{Corner: above, Width: grid.Width, Height: bar}, place)
		f.Cells(color, figure.Grid{Corner: beside, Width: bar, Height: grid.Height}, place)

		middle := beside.Y + grid.Height/2
		name, y := figure.Shorten(shortNames[sample], size, beside.X-12), max(middle, free)
		switch {
		case grid.Height >= size:
			f.Text(s.nameColor(sample), size, figure.End, beside.X-4, middle+3.5, name)
		case s.flagged(sample) && y < bottom+size:
			f.Text(figure.Alert, size, figure.End, beside.X-10, y+3.5, name)
			f.Line(figure.Alert, 0.7, figure.Point{X: beside.X - 9, Y: y}, figure.Point{X: beside.X, Y: middle})
			free = y + size + 1
		}
	}
}

func (s *Study) nameColor(sample int) figure.Color {
	if s.flagged(sample) {
		return figure.Alert
	}
	return figure.Muted
}

// shadeCells fills a cell for each value, in the colour that shadeOf picks, or in grey if the value is missing.
func shadeCells(f *figure.Figure, grid figure.Grid, colors []figure.Color, rows [][]float64, shadeOf func(float64) int) {
	cells := make([][]figure.Point, len(colors)+1)
	for row, values := range rows {
		for column, value := range values {
			shade := len(colors)
			if !math.IsNaN(value) {
				shade = shadeOf(value)
			}
			cells[shade] = append(cells[shade], figure.Point{X: float64(column), Y: float64(row)})
		}
	}
	for shade, color := range slices.Concat(colors, []figure.Color{figure.Faint}) {
		f.Cells(color, grid, cells[shade])
	}
}

// addScale adds a row of shades under a figure, between two texts.
func addScale(f *figure.Figure, left float64, colors []figure.Color, low, high string) {
	const step = 13
	f.Height += 18
	f.Text(figure.Muted, 11, figure.Start, left, f.Height-8, low)
	left += figure.TextWidth(low, 11) + 4
	for shade, color := range colors {
		f.Fill(color, figure.Box(left+step*float64(shade), f.Height-18, step, 11))
	}
	f.Text(figure.Muted, 11, figure.Start, left+step*float64(len(colors))+5, f.Height-8, high)
}

// boxKey draws a group in a legend as a box of its colour.
func boxKey(f *figure.Figure) func(group int, at figure.Point) {
	return func(group int, at figure.Point) { f.Fill(figure.Series(group), figure.Box(at.X-5, at.Y-5, 10, 10)) }
}

// shownSamples words, for a caption, that a figure has only some of the samples.
func (s *Study) shownSamples(samples []int) string {
	if len(samples) == len(s.Samples) {
		return ""
	}
	return fmt.Sprintf(" Only %d of the %s samples are shown.", len(samples), words.Int(len(s.Samples)))
}

// distributions draws a box for each sample.
func (s *Study) distributions() plot {
	if len(s.Fair) == 0 {
		return plot{}
	}
	const mostBoxes, roomForName = 120, 11
	samples := s.someSamples(mostBoxes)
	boxes := make([][]float64, len(samples))
	for place, profile := range s.profiles(samples, s.Fair) {
		values := sorted.Values(profile)
		for _, share := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
			boxes[place] = append(boxes[place], sorted.Quantile(values, share))
		}
	}
	f := newFigure("samples-values", "Distributions of the values", "The distribution of values in each sample")
	axes := f.Axes(figure.Range{Low: -0.7, High: float64(len(samples)) - 0.3}, figure.Span(boxes...), "", "Value")
	pitch, codes := axes.At(1, 0).X-axes.At(0, 0).X, s.groups().Codes
	shortNames := s.shortNames()
	for place, sample := range samples {
		drawBox(axes, float64(place), boxes[place], pitch, figure.Series(codes[sample]))
		if pitch >= roomForName {
			x := axes.At(float64(place), 0).X + 3
			f.Upright(s.nameColor(sample), 10, figure.End, x, axes.Bottom+4, figure.Shorten(shortNames[sample], 10, 72))
			f.Height = axes.Bottom + 80
		}
	}
	if pitch < roomForName {
		axes.Caption("Samples")
	}
	s.groupLegend(f, axes.Left, boxKey(f))
	caption := fmt.Sprintf("Each sample's median, quartiles, and 5th to 95th percentile, over %s. "+
		"Where many genes change one way they need not be level: a warning says if the samples need aligning.",
		words.Count(len(s.Fair), "gene"))
	return plot{Figure: f, Caption: caption + s.shownSamples(samples)}
}

// drawBox draws five ascending quantiles at x.
func drawBox(axes *figure.Axes, x float64, box []float64, pitch float64, color figure.Color) {
	if math.IsNaN(box[0]) {
		return
	}
	f, median, boxWidth := axes.Figure, axes.At(x, box[2]), min(24, 0.7*pitch)
	f.Line(color, min(1, pitch/3), axes.At(x, box[0]), axes.At(x, box[4]))
	f.Line(color, boxWidth, axes.At(x, box[1]), axes.At(x, box[3]))
	f.Fill(figure.White, figure.Box(median.X-boxWidth/2, median.Y-0.75, boxWidth, 1.5))
}
