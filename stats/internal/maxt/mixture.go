package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A mixture turns a normal tail G into the tail for a variance that is estimated on ν degrees of freedom:
//
//	P(max|T| ≥ t) = E G(t·s),   with s² ~ χ²(ν)/ν.
//
// That is linear in G, so one matrix serves every gene with this ν. It takes G's ratios to the baseline, on the grid,
// to a series for P's ratio to the baseline, in u = t/√(1 + t²/ν). The x = t·s that matter lie near u.
type mixture struct {
	df       float64
	axis     axis
	toSeries [][]float64
}

const farthestMixed = 30 // The u at which the series ends. There P is under 1e-190, and G is known well beyond.

func (g *grid) newMixture(df float64) *mixture {
	nodes := len(g.x) + len(g.x)%2
	m := &mixture{df: df, axis: newAxis(nodes, min(math.Sqrt(df), farthestMixed))}
	rows := series.Zeros(nodes, len(g.x))
	for k, u := range m.axis.points() {
		g.mix(rows[k], u, df)
	}
	m.toSeries = m.axis.toSeries(rows)
	return m
}

// mix writes the weights that give P's ratio at u from G's ratios, by the trapezoid rule in log s.
func (g *grid) mix(row []float64, u, df float64) {
	if math.IsInf(df, 1) {
		g.axis.weights(row, u)
		return
	}
	shrinkage := 1 - u*u/df // It is 1/(1 + t²/ν), and the integrand peaks near s² = shrinkage.
	weights := make([]float64, len(row))
	atPeak := dist.Normal(u)
	step := min(0.08, 0.35/math.Sqrt(df)) / max(1, math.Log10(g.size))
	total := sumFromPeak(func(shift float64) float64 {
		x := u * math.Exp(shift)
		single := dist.Normal(x)
		if single == 0 {
			return 0
		}
		// The chance of this s and of |Z| ≥ x, relative to that at the peak.
		chance := math.Exp(df*(shift-shrinkage*math.Expm1(2*shift)/2)) * (single / atPeak)
		g.axis.weights(weights, x)
		floats.AddScaled(row, chance/(1+(g.size-1)*single), weights)
		return chance
	}, 0, step)
	single := dist.Student(u/math.Sqrt(shrinkage), df)
	floats.Scale((1+(g.size-1)*single)/total, row)
}

// studentise returns the tail on df degrees of freedom, for a normal tail on the grid.
// It also reports whether the grid was dense enough for that tail.
func (g *grid) studentise(normal []float64, df float64, student *dist.Curve) (func(float64) float64, bool) {
	m := g.mixtures.get(df, func() *mixture { return g.newMixture(df) })
	ratios := make([]float64, len(normal))
	for k, tail := range normal {
		ratios[k] = tail / g.baseline(g.single[k])
	}
	series := times(m.toSeries, ratios)
	resolved := floats.Norm(series[len(series)-4:], math.Inf(1)) < g.tolerance
	for len(series) > 2 && floats.Norm(series[len(series)-2:], 1) < g.tolerance/50 {
		series = series[:len(series)-2]
	}
	return func(t float64) float64 {
		single := student.Tail(t)
		if !(single > 0) {
			return single
		}
		tail := g.baseline(single) * m.axis.sum(series, t/math.Sqrt(1+t*t/df))
		if tail > 1-5*g.tolerance { // So close to 1 the tail is flat, and the series' ripples would make it rise.
			tail = 1
		}
		return withinBounds(tail, single, g.size)
	}, resolved
}

// withinBounds holds a tail between the unadjusted p-value and Šidák's bound, 1 − (1 − p)^q.
func withinBounds(tail, single, size float64) float64 {
	if tail <= size*single/(1+size*single) { // This is below Šidák's bound, and quicker.
		return max(tail, single)
	}
	return max(single, min(tail, -math.Expm1(size*math.Log1p(-single))))
}

// sumFromPeak adds up a bell-shaped f on a grid through a point near its peak.
func sumFromPeak(f func(float64) float64, peak, step float64) float64 {
	sum := f(peak)
	for _, side := range [...]float64{-step, step} {
		for k := 1.0; ; k++ {
			term := f(peak + k*side)
			sum += term
			if !(term > 1e-14*sum) {
				break
			}
		}
	}
	return sum
}
