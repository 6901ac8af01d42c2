package ranktest

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/base/dist"
)

// A randomSum is a sum of scores with the mean 0, whose exact distribution costs too much. Its tails come from a
// saddlepoint, which unlike the normal curve follows the skew that ties give, and keeps its relative accuracy far out.
type randomSum interface {
	// deviation returns its standard deviation.
	deviation() float64
	// reach returns its largest distance from 0 on one side, which is +1 or −1.
	reach(side float64) float64
	// gap returns the largest step that it must take between neighbouring values.
	gap() float64
	// saddle returns, for a point within reach, the signed root w of the deviance and the standardised saddlepoint u.
	saddle(point float64) (w, u float64)
}

// twoSided returns P(|sum| ≥ distance). On each side that is 1 − Φ(w + log(u/w)/w) (Barndorff-Nielsen 1986).
//
// It is taken half the largest gap nearer to 0. Without ties that is the usual continuity correction.
// With a large tie the distribution comes in lumps that far apart, and the tail then covers the whole of the observed
// lump.
func twoSided(s randomSum, distance float64) float64 {
	corrected := distance - s.gap()/2
	if z := corrected / s.deviation(); z < 0.1 { // Near the centre u/w is 0/0.
		return dist.Normal(max(z, 0))
	}
	p := 0.0
	for _, side := range []float64{-1, 1} {
		if distance <= s.reach(side) {
			w, u := s.saddle(side * corrected)
			p += math.Erfc((math.Abs(w)+math.Log(u/w)/math.Abs(w))/math.Sqrt2) / 2
		}
	}
	return min(p, 1)
}

// lightness compares a sum's tail with the normal one, at √chiSquared deviations or as far as the sum reaches.
// It is the factor, at most 1, by which z² must shrink there for the normal tail to be as heavy.
func lightness(s randomSum, chiSquared float64) float64 {
	distance := min(math.Sqrt(chiSquared)*s.deviation(), max(s.reach(-1), s.reach(1)))
	if distance == 0 {
		return 1
	}
	ratio := mathext.NormalQuantile(twoSided(s, distance)/2) / (distance / s.deviation())
	return min(1, ratio*ratio)
}

// The limits of Newton's method.
const (
	mostIterations = 200
	closeEnough    = 1e-14 // The gain in the log likelihood that another step promises.
)

// A subsetSum adds the scores of a random subset.
type subsetSum struct {
	pattern pattern
	size    int
}

func (s subsetSum) deviation() float64 {
	n, size := float64(s.pattern.values), float64(s.size)
	return math.Sqrt(size * (n - size) / (n * (n - 1)) * s.pattern.squares())
}

func (s subsetSum) gap() float64 { return s.pattern.largestGap() }

func (s subsetSum) reach(side float64) float64 {
	lowest := s.size
	if side > 0 { // All scores sum to 0, so the highest sum is minus the lowest of the rest.
		lowest = s.pattern.values - s.size
	}
	total := 0
	for _, t := range s.pattern.ties {
		taken := min(lowest, t.count)
		total += taken * t.score
		lowest -= taken
	}
	return float64(-total)
}

// saddle conditions on the subset's size (Skovgaard 1987). It is the logistic regression of membership on the
// score: w is the root of its deviance, and u its slope times √(det of the information / that of the intercept alone).
func (s subsetSum) saddle(point float64) (w, u float64) {
	share := float64(s.size) / float64(s.pattern.values)
	null := s.logistic(math.Log(share/(1-share)), 0, point)
	fit := null
	for range mostIterations {
		towardsIntercept := (fit.slopeSlope*fit.interceptGap - fit.interceptSlope*fit.slopeGap) / fit.determinant()
		towardsSlope := (fit.interceptIntercept*fit.slopeGap - fit.interceptSlope*fit.interceptGap) / fit.determinant()
		promised := towardsIntercept*fit.interceptGap + towardsSlope*fit.slopeGap
		if promised < closeEnough {
			break
		}
		step := damping(math.Abs(towardsIntercept) + math.Abs(towardsSlope)*float64(s.pattern.values))
		fit = s.logistic(fit.intercept+step*towardsIntercept, fit.slope+step*towardsSlope, point)
	}
	w = math.Copysign(math.Sqrt(2*(fit.logLikelihood-null.logLikelihood)), point)
	return w, fit.slope * math.Sqrt(fit.determinant()/null.interceptIntercept)
}

// A logisticFit is the log likelihood at an intercept and a slope, with its gradient and its information.
type logisticFit struct {
	intercept, slope, logLikelihood                float64
	interceptGap, slopeGap                         float64
	interceptIntercept, interceptSlope, slopeSlope float64
}

func (f logisticFit) determinant() float64 {
	return f.interceptIntercept*f.slopeSlope - f.interceptSlope*f.interceptSlope
}

func (s subsetSum) logistic(intercept, slope, point float64) logisticFit {
	size := float64(s.size)
	fit := logisticFit{intercept: intercept, slope: slope, interceptGap: size, slopeGap: point}
	fit.logLikelihood = intercept*size + slope*point
	for _, t := range s.pattern.ties {
		score, count := float64(t.score), float64(t.count)
		logit := intercept + slope*score
		odds := math.Exp(-math.Abs(logit)) // Of the less likely outcome, so that nothing overflows.
		chance := 1 / (1 + odds)
		variance := count * odds * chance * chance
		if logit < 0 {
			chance *= odds
		}
		fit.logLikelihood -= count * (max(logit, 0) + math.Log1p(odds))
		fit.interceptGap -= count * chance
		fit.slopeGap -= count * chance * score
		fit.interceptIntercept += variance
		fit.interceptSlope += variance * score
		fit.slopeSlope += variance * score * score
	}
	return fit
}

// damping returns the share of a Newton step to take, given the most that it changes any log odds.
// With log(1 + change)/change the likelihood is sure to rise (Bach 2010). A short step is taken whole.
func damping(change float64) float64 {
	if change < 0.5 {
		return 1
	}
	return math.Log1p(change) / change
}

// A blockSum adds one random score from each block. Each block's scores are ascending, and sum to 0.
type blockSum [][]int

func (s blockSum) deviation() float64 {
	_, _, variance := s.cumulants(0)
	return math.Sqrt(variance)
}

// gap compares the steps within the blocks: taking one in place of the next smaller moves the sum by their difference.
func (s blockSum) gap() float64 {
	var steps []int
	for _, block := range s {
		for i := 1; i < len(block); i++ {
			steps = append(steps, block[i]-block[i-1])
		}
	}
	return newPattern(append(steps, 0)).largestGap()
}

func (s blockSum) reach(side float64) float64 {
	total := 0.0
	for _, block := range s {
		total += max(side*float64(block[0]), side*float64(block[len(block)-1]))
	}
	return total
}

// saddle solves K′(θ) = point, for the cumulant function K. Then w² = 2(θ·point − K), and u = θ√K″.
func (s blockSum) saddle(point float64) (w, u float64) {
	widest := 0
	for _, block := range s {
		widest = max(widest, block[len(block)-1]-block[0])
	}
	tilt := 0.0
	value, mean, variance := s.cumulants(tilt)
	for range mostIterations {
		towards := (point - mean) / variance
		if towards*(point-mean) < closeEnough {
			break
		}
		tilt += towards * damping(math.Abs(towards)*float64(widest))
		value, mean, variance = s.cumulants(tilt)
	}
	return math.Copysign(math.Sqrt(2*(tilt*point-value)), point), tilt * math.Sqrt(variance)
}

// cumulants returns K(θ) = log E exp(θ·sum), and its first two derivatives.
func (s blockSum) cumulants(tilt float64) (value, mean, variance float64) {
	for _, block := range s {
		top := float64(block[len(block)-1]) // The likeliest score. Measuring from it keeps exp from overflowing.
		if tilt < 0 {
			top = float64(block[0])
		}
		var total, first, second float64
		for _, score := range block {
			offset := float64(score) - top
			weight := math.Exp(tilt * offset)
			total += weight
			first += weight * offset
			second += weight * offset * offset
		}
		value += tilt*top + math.Log(total/float64(len(block)))
		mean += top + first/total
		variance += second/total - first*first/(total*total)
	}
	return value, mean, variance
}
