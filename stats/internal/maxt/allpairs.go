package maxt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// allPairsTail returns the normal tail for all differences among independent means Y with the given variances.
//
// The density of max|Z| at x is 2φ(x)·Σ c(a, e), where c is the chance that the other differences are within ±x
// given that Yₐ − Yₑ is at x. Given also those two means' weighted average w, each other mean must lie in an
// interval of its own, independently:
//
//	c(a, e) = ∫ φ(w)·Πₖ P(Yₐ − x·dₐₖ < Yₖ < Yₑ + x·dₑₖ) dw,   with dₐₖ² = vₐ + vₖ.
//
// With equal variances the other differences then follow, and this is Tukey's studentised range.
// With unequal ones they nearly always do.
func (g *grid) allPairsTail(variances []float64) estimate {
	classes := varianceClasses(variances)
	noisiest, quietest := slices.Max(variances), slices.Min(variances)
	size := len(variances) * (len(variances) - 1) / 2
	_, overlapping := g.bonferroni(size, noisiest/(noisiest+quietest))

	density := make([]float64, len(g.x))
	for k := overlapping; k < len(g.x); k++ {
		density[k] = float64(size)
	}
	for a, first := range classes {
		for e, second := range classes[:a+1] {
			pairs := first.count * second.count
			if a == e {
				pairs = first.count * (first.count - 1) / 2
			}
			others := slices.Clone(classes)
			others[a].count--
			others[e].count--
			if math.Abs(pairs) > 1e-9 {
				g.addPair(density[:overlapping], pairs, first.variance, second.variance, others)
			}
		}
	}
	tails := times(g.integrals(), density)
	// The whole density must be 1. Its excess is the chance of the differences that do not follow. It lies at
	// smaller x than the rest, about as G^2.4 does.
	excess := tails[0] + (1-g.single[0])*density[0]/float64(len(variances)-1) - 1
	for k, tail := range tails {
		tails[k] -= excess * math.Pow(tail/(1+excess), 2.4)
	}
	return estimate{tails: tails, errorBound: 0.08 * math.Abs(excess)}
}

// addPair adds so many times c(a, e) at each x, for two means with the variances a and e.
func (g *grid) addPair(density []float64, pairs, a, e float64, others []varianceClass) {
	apart, spread := math.Sqrt(a+e), math.Sqrt(a*e/(a+e))
	// In its own standard deviations, a mean must lie in (low·x, high·x) + slope·w.
	type interval struct{ low, high, slope, count float64 }
	var intervals []interval
	sharpness := 1.0 // The rule in w must follow the product's edges.
	for _, other := range others {
		if math.Abs(other.count) > 1e-9 {
			scale := 1 / math.Sqrt(other.variance)
			intervals = append(intervals, interval{
				low:   (a/apart - math.Sqrt(a+other.variance)) * scale,
				high:  (math.Sqrt(e+other.variance) - e/apart) * scale,
				slope: spread * scale,
				count: other.count,
			})
			sharpness += 2 * math.Sqrt(math.Abs(other.count)) * spread * spread * scale * scale
		}
	}
	step := max(0.1, 1.2/math.Sqrt(sharpness))
	table := normalTable()
	for k := range density {
		x := g.x[k]
		sum := 0.0
		for _, side := range [...]float64{-step, step} {
			for w := side / 2; math.Abs(w) < 4.6; w += side {
				exponent := -w * w / 2
				for _, in := range intervals {
					inside := table.below(in.high*x+in.slope*w) - table.below(in.low*x+in.slope*w)
					exponent += in.count * math.Log(max(inside, 1e-6))
				}
				sum += math.Exp(exponent)
				if exponent < -16 {
					break
				}
			}
		}
		density[k] += pairs * sum * step * normalDensity(0)
	}
}

// newIntegrals returns the matrix that takes n on the grid to the tail ∫ₓ^∞ 2φ·n.
// What it interpolates is n's ratio to the n of the baseline, which is q/(1 + (q−1)·p)².
func (g *grid) newIntegrals() [][]float64 {
	baselineDensity := func(single float64) float64 {
		slope := 1 + (g.size-1)*single
		return 1 / (slope * slope)
	}
	rows := series.Zeros(len(g.x), len(g.x))
	weights := make([]float64, len(g.x))
	for k := len(g.x) - 1; k >= 0; k-- {
		end := math.Sqrt(g.x[k]*g.x[k] + 30)
		if k+1 < len(g.x) {
			end = min(end, g.x[k+1])
			copy(rows[k], rows[k+1])
		}
		middle, half := (end+g.x[k])/2, (end-g.x[k])/2
		for _, node := range &kronrod {
			for _, x := range slices.Compact([]float64{middle - half*node.x, middle + half*node.x}) {
				g.axis.weights(weights, x)
				floats.AddScaled(rows[k], half*node.weight*2*normalDensity(x)*baselineDensity(dist.Normal(x)), weights)
			}
		}
	}
	for _, row := range rows {
		for k, single := range g.single {
			row[k] /= baselineDensity(single)
		}
	}
	return rows
}

// A varianceClass stands for so many means with one variance. The count need not be whole.
type varianceClass struct{ variance, count float64 }

// varianceClasses replaces many variances by a few classes with the same leading moments of log v: m classes match
// 2m of them. That is Gauss's rule for their distribution, by the method of Golub and Welsch (1969).
// Variances with few distinct values come back as they are.
func varianceClasses(variances []float64) []varianceClass {
	logs := make([]float64, len(variances))
	for i, variance := range variances {
		logs[i] = math.Log(variance)
	}
	most := min(len(logs), 6, int(2.5+0.8*(slices.Max(logs)-slices.Min(logs))))

	// Lanczos's recurrence for the orthonormal polynomials, each held as its values at the logs.
	jacobi := mat.NewSymDense(most, nil)
	before, next := make([]float64, len(logs)), make([]float64, len(logs))
	current := slices.Repeat([]float64{1 / math.Sqrt(float64(len(logs)))}, len(logs))
	used, length := 0, 0.0
	for {
		floats.MulTo(next, logs, current)
		centre := floats.Dot(next, current)
		jacobi.SetSym(used, used, centre)
		used++
		floats.AddScaled(next, -centre, current)
		floats.AddScaled(next, -length, before)
		length = floats.Norm(next, 2)
		if used == most || length < 0.01 {
			break
		}
		jacobi.SetSym(used-1, used, length)
		floats.Scale(1/length, next)
		before, current, next = current, next, before
	}

	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(jacobi.SliceSym(0, used), true)
	eigen.VectorsTo(&vectors)
	classes := make([]varianceClass, used)
	for i, value := range eigen.Values(nil) {
		share := vectors.At(0, i) * vectors.At(0, i)
		classes[i] = varianceClass{variance: math.Exp(value), count: share * float64(len(logs))}
	}
	return classes
}
