package figure

import (
	"math"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Range is an interval of values.
type Range struct{ Low, High float64 }

// Span returns the range of the finite values, widened a little. It is never empty.
func Span(values ...[]float64) Range {
	r := Range{math.Inf(1), math.Inf(-1)}
	for _, some := range values {
		for _, v := range some {
			if !series.Absent(v) {
				r = Range{min(r.Low, v), max(r.High, v)}
			}
		}
	}
	if r.Low > r.High {
		return Range{0, 1}
	}
	margin := (r.High - r.Low) * 0.05
	if margin <= 1e-12*math.Abs(r.Low) {
		margin = max(math.Abs(r.Low)*0.05, 0.5)
	}
	return Range{r.Low - margin, r.High + margin}
}

// Ticks returns about five round values in the range.
func (r Range) Ticks() (ticks []float64) {
	step := math.Pow(10, math.Floor(math.Log10((r.High-r.Low)/5)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (r.High-r.Low)/step > 6.5 {
			step *= factor
		}
	}
	for k := math.Ceil(r.Low / step); k*step <= r.High+step*1e-9 && len(ticks) < 10; k++ {
		ticks = append(ticks, k*step)
	}
	return ticks
}

// Label writes a tick's value briefly.
func Label(v float64) string {
	whole := math.Abs(v-math.Round(v)) <= 1e-9*math.Abs(v)
	if whole && math.Abs(v) < 1e7 {
		return strings.Replace(words.Int(int(math.Round(v))), "-", "−", 1)
	}
	return strings.Replace(strconv.FormatFloat(v, 'g', 6, 64), "-", "−", 1)
}

// Axes map values to a rectangle of a figure.
type Axes struct {
	Figure                   *Figure
	Left, Top, Right, Bottom float64
	X, Y                     Range
}

// Axes draws the grid and the labels of a plot. An empty xLabel leaves the x axis to the caller.
func (f *Figure) Axes(x, y Range, xLabel, yLabel string) *Axes {
	return f.Panel(0, f.Width, x, y, xLabel, yLabel)
}

// Panel is like Axes, for a plot that takes only the part of the figure from left to right.
func (f *Figure) Panel(left, right float64, x, y Range, xLabel, yLabel string) *Axes {
	a := &Axes{Figure: f, Left: left + 56, Top: 30, Right: right - 14, Bottom: f.Height - 44, X: x, Y: y}
	for _, tick := range y.Ticks() {
		at := a.At(0, tick).Y
		f.Line(Rule, 1, Point{a.Left, at}, Point{a.Right, at})
		f.Text(Muted, 11, End, a.Left-6, at+4, Label(tick))
	}
	f.Line(Faint, 1, Point{a.Left, a.Bottom}, Point{a.Right, a.Bottom})
	f.Upright(Ink, FontSize, Middle, left+12, (a.Top+a.Bottom)/2, Shorten(yLabel, FontSize, a.Bottom))
	if xLabel != "" {
		for _, tick := range x.Ticks() {
			a.Tick(tick, Label(tick))
		}
		a.Caption(xLabel)
	}
	return a
}

// Tick labels a value of the x axis.
func (a *Axes) Tick(x float64, text string) {
	at := a.At(x, 0).X
	a.Figure.Line(Faint, 1, Point{at, a.Bottom}, Point{at, a.Bottom + 4})
	a.Figure.Text(Muted, 11, Middle, at, a.Bottom+17, text)
}

// Caption names the x axis.
func (a *Axes) Caption(text string) {
	text = Shorten(text, FontSize, a.Right-a.Left+20)
	a.Figure.Text(Ink, FontSize, Middle, (a.Left+a.Right)/2, a.Bottom+36, text)
}

// At returns the position of a pair of values.
func (a *Axes) At(x, y float64) Point {
	return Point{
		X: a.Left + (a.Right-a.Left)*(x-a.X.Low)/(a.X.High-a.X.Low),
		Y: a.Bottom - (a.Bottom-a.Top)*(y-a.Y.Low)/(a.Y.High-a.Y.Low),
	}
}
