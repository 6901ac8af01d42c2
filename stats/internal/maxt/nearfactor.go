package maxt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A remainder is what one factor leaves of the correlations. Given the factor, the statistics still have the
// weak correlations rᵢⱼ = (ρᵢⱼ − λᵢλⱼ)/√((1−λᵢ²)(1−λⱼ²)). Expanding in them, log P(all within ±x) gains
//
//	κ₂²·Σr²/2! + κ₃²·Σr³/3! + κ₄²·Σr⁴/4! + κ₂³·Σrᵢⱼrⱼₖrₖᵢ,
//
// where the sums are over pairs and triangles, and κₙ is what the limits ±x add to a statistic's n-th cumulant.
// The terms with κ₁ vanish, since the fit makes each row of r sum to about 0. The κ are those of one typical loading.
type remainder struct {
	r         [][]float64 // Its lower triangle.
	misfit    float64     // The root of the mean over i of Σⱼrᵢⱼ².
	terms     [4]float64  // The four sums, with their factorials.
	loading   float64     // The mean of the loadings, weighted by Σⱼrᵢⱼ².
	strongest float64     // The largest |ρ|.
}

// nearFactor estimates the normal tail of correlations that are near λᵢλₖ,
// as those of groups against a reference are beside blocks, pairs or covariates. It overwrites rho.
func (g *grid) nearFactor(rho [][]float64) estimate {
	loadings := fitLoadings(rho)
	for i, row := range rho { // Turning contrasts round makes all loadings positive.
		if loadings[i] < 0 {
			loadings[i] = -loadings[i]
			floats.Scale(-1, row)
			for _, other := range rho {
				other[i] = -other[i]
			}
		}
	}
	rest := remainderOf(rho, loadings)
	tails := g.factorTail(loadings, rest)
	if rest == nil {
		return estimate{tails: tails}
	}
	if rest.misfit > slightMisfit {
		uneven := rest.unevenPairs(rho, loadings)
		for k, tail := range tails {
			tails[k] = withLogCorrection(tail, uneven.logCorrection(g, k, g.effectiveShare(k, tail, len(rho))))
		}
	}
	square := rest.misfit * rest.misfit
	unevenness := math.Atanh(floats.Max(loadings)) - math.Atanh(floats.Min(loadings))
	return estimate{tails: tails, errorBound: square * (0.005 + 0.02*unevenness + 0.03*square*square)}
}

// fitLoadings solves Σⱼ (ρᵢⱼ − λᵢλⱼ)·uⱼ = 0 over j ≠ i, for each λᵢ in turn. Large loadings overlap most, and so
// should pull most: uⱼ = λⱼ/(1 − 0.8·λⱼ²) lies between least squares and maximum likelihood.
func fitLoadings(rho [][]float64) []float64 {
	loadings, pulls := make([]float64, len(rho)), make([]float64, len(rho))
	set := func(i int, loading float64) {
		loadings[i] = max(-largestTabulated, min(loading, largestTabulated))
		pulls[i] = loadings[i] / (1 - 0.8*loadings[i]*loadings[i])
	}
	for i, row := range rho {
		meanCorrelation := (floats.Norm(row, 1) - 1) / float64(max(1, len(rho)-1))
		set(i, math.Copysign(math.Sqrt(meanCorrelation), row[0]))
	}
	for range 30 {
		moved := 0.0
		for i, row := range rho {
			before := loadings[i]
			pulls[i] = 0
			norm := floats.Dot(loadings, pulls)
			if norm > 0 {
				set(i, floats.Dot(row, pulls)/norm)
			}
			moved = max(moved, math.Abs(loadings[i]-before)/(1-before*before))
		}
		if moved < 3e-4 {
			break
		}
	}
	return loadings
}

// remainderOf returns what the loadings leave, or nil if that is nothing.
func remainderOf(rho [][]float64, loadings []float64) *remainder {
	scales := make([]float64, len(rho))
	for i, loading := range loadings {
		scales[i] = 1 / math.Sqrt(1-loading*loading)
	}
	rest := &remainder{r: series.Zeros(len(rho), len(rho))}
	var squares, cubes, fourths, weightedLoadings float64
	for i, row := range rho {
		for j, correlation := range row[:i] {
			r := (correlation - loadings[i]*loadings[j]) * scales[i] * scales[j]
			rest.r[i][j] = r
			square := r * r
			squares += square
			cubes += square * r
			fourths += square * square
			weightedLoadings += square * (loadings[i] + loadings[j]) / 2
			if math.Abs(correlation) > rest.strongest {
				rest.strongest = math.Abs(correlation)
			}
		}
	}
	if squares < 1e-12 {
		return nil
	}
	rest.loading = weightedLoadings / squares
	rest.misfit = math.Sqrt(2 * squares / float64(len(rho)))
	rest.terms = [...]float64{squares / 2, cubes / 6, fourths / 24, 0}
	if rest.misfit > 2*slightMisfit {
		rest.terms[3] = sumOfTriangles(rest.r)
	}
	return rest
}

// unevenPairs counts what the series misses by giving all pairs the typical loading. That is each pair's true change
// from λᵢλⱼ to ρᵢⱼ, less the change that rᵢⱼ would make at the typical loading, without the part that is linear in r.
func (rest *remainder) unevenPairs(rho [][]float64, loadings []float64) *pairHistogram {
	var pairs pairHistogram
	typical := rest.loading * rest.loading
	linear := 0.0
	for i, row := range rest.r {
		for j, r := range row[:i] {
			pairs.add(rho[i][j], 1)
			pairs.add(loadings[i]*loadings[j], -1)
			pairs.add(typical+r*(1-typical), -1)
			linear += r
		}
	}
	pairs.add(typical, float64(len(rho)*(len(rho)-1)/2))
	const nudge = 0.04 // In r, for a difference quotient.
	pairs.add(typical+nudge*(1-typical), linear/(2*nudge))
	pairs.add(typical-nudge*(1-typical), -linear/(2*nudge))
	return &pairs
}

// sumOfTriangles returns Σ rᵢⱼrⱼₖrₖᵢ over k < j < i, from the lower triangle of r.
func sumOfTriangles(r [][]float64) float64 {
	sum := 0.0
	for i, row := range r {
		for j := 1; j < i; j++ {
			sum += row[j] * floats.Dot(row[:j], r[j][:j])
		}
	}
	return sum
}

// addRemainder adds the remainder's terms to log P(all within ±x), from the two points beside its loading.
func (l *factorLattice) addRemainder(logInside []float64, rest *remainder) {
	below, fraction := math.Modf(math.Atanh(rest.loading) / l.spacing)
	for side, share := range [...]float64{1 - fraction, fraction} {
		for term, row := range l.cumulants[int(below)+side]() {
			floats.AddScaled(logInside, share*rest.terms[term], row[:len(logInside)])
		}
	}
}

// newCumulants returns a point's rows of κ₂², κ₃², κ₄² and κ₂³. For a normal Z within (a, b),
// the mean of the Hermite polynomial Heₙ(Z) is mₙ = (Heₙ₋₁(a)φ(a) − Heₙ₋₁(b)φ(b))/P, and the κ follow from
// the m as cumulants do from moments.
func (l *factorLattice) newCumulants(point int) [][]float64 {
	rows := series.Zeros(4, l.starts[len(l.grid.x)])
	l.eachInterval(point, func(entry int, a, b float64) {
		inside := normalBelow(b) - normalBelow(a)
		if inside < 1e-12 { // Nothing is left to correct.
			return
		}
		atA, atB := normalDensity(a)/inside, normalDensity(b)/inside
		m1 := atA - atB
		m2 := a*atA - b*atB
		m3 := (a*a-1)*atA - (b*b-1)*atB
		m4 := (a*a-3)*a*atA - (b*b-3)*b*atB
		second := m2 - m1*m1
		third := m3 - 3*m2*m1 + 2*m1*m1*m1
		fourth := m4 - 4*m3*m1 - 3*m2*m2 + 12*m2*m1*m1 - 6*m1*m1*m1*m1
		rows[0][entry] = second * second
		rows[1][entry] = third * third
		rows[2][entry] = fourth * fourth
		rows[3][entry] = second * second * second
	})
	return rows
}
