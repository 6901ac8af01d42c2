package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// Spread is the finding that groups differ in variance, across genes.
type Spread struct {
	Predictor    string // If there are no groups, the slope's. Its thirds then take their place.
	Wide, Narrow Class
	Ratio        float64 // Of their variances, in the typical gene.
	Risks        Risks
	// Remedy is another estimate of the variance, under which the broad list keeps its rate. It may be empty.
	Remedy stats.Variance
	// CanWeigh says that sample weights would bring the variances closer. The run has none yet.
	CanWeigh bool
}

// A Class is a group of samples.
type Class struct {
	Name    string
	Samples int
}

func checkSpread(s *residualSample, c *classes, claims []claim) *Spread {
	if !c.unequal {
		return nil
	}
	risks := atRisk(claims, func(claimed claim) float64 { return spreadRate(s, c, claimed) })
	if risks == nil {
		return nil
	}

	measured := series.Where(len(c.df), func(class int) bool { return c.df[class] > 0 })
	variances := series.Pick(c.variances, measured)
	wide, narrow := measured[floats.MaxIdx(variances)], measured[floats.MinIdx(variances)]
	found := &Spread{
		Wide:   Class{c.Levels[wide], series.Count(c.Codes, wide)},
		Narrow: Class{c.Levels[narrow], series.Count(c.Codes, narrow)},
		Ratio:  c.variances[wide] / c.variances[narrow],
		Risks:  risks,

		CanWeigh: s.design.Model().SampleWeights == nil && s.design.DF() >= 2,
	}
	if c.areGroups {
		found.Remedy = separateVariances(s, c, claims[0])
	} else {
		found.Predictor = c.Name
	}
	return found
}

// separateVariances returns the more powerful of the two estimates, if the design takes it and it keeps a claim's rate.
func separateVariances(s *residualSample, c *classes, claimed claim) stats.Variance {
	claimed.test, claimed.priorDF = stats.T, 0
	for _, variance := range []stats.Variance{stats.Pairwise, stats.Welch} {
		claimed.variance = variance
		if spreadRate(s, c, claimed) <= tolerated*claimed.alpha && accepts(s.design, stats.Options{Variance: variance}) {
			return variance
		}
	}
	return ""
}

// spreadRate returns a list's error rate when the errors are normal, with the classes' variances.
func spreadRate(s *residualSample, c *classes, claimed claim) float64 {
	// A pair's difference has one variance, whatever those of its parts.
	differences := s.evidence.Paired && claimed.usesOwnGroups()
	if claimed.variance == stats.Welch || differences {
		return 0
	}
	chances := make([]float64, len(s.contrasts))
	critical := map[float64]float64{} // By the degrees of freedom.
	for i := range s.contrasts {
		t := c.distributionOfT(s.contrasts[i], s.influences[i], claimed)
		df := t.df()
		if df == 0 {
			continue
		}
		if critical[df] == 0 {
			critical[df] = dist.CriticalT(claimed.level, df)
		}
		chances[i] = t.tilted(s.headStart(claimed, df+1)).tail(critical[df])
	}
	return claimed.rate(chances)
}

// distributionOfT returns the distribution of a contrast's statistic. A permutation test behaves much as the t test that it permutes.
func (c *classes) distributionOfT(contrast stats.Contrast, influence []float64, claimed claim) ratio {
	shares := c.sumSquares(influence)
	t := ratio{numerator: floats.Dot(shares, c.variances) / series.Sum(shares)}

	twoGroups := c.areGroups && contrast.Level >= 0
	for class, df := range c.df {
		compared := class == contrast.Level || class == contrast.Base
		switch {
		case df == 0:
		case !claimed.usesOwnGroups() || !twoGroups:
			t.parts = append(t.parts, chiSquare{c.meanSquares[class], df})
		case compared:
			t.parts = append(t.parts, chiSquare{c.variances[class], df})
		}
	}
	if claimed.usesRanks() && twoGroups {
		return ratio{c.rankSumExcess(contrast.Level, contrast.Base), []chiSquare{{1, t.df()}}}
	}
	if claimed.priorDF > 0 {
		t.parts = append(t.parts, chiSquare{1, claimed.priorDF})
	}
	return t
}

// rankSumExcess returns the variance of Wilcoxon's rank sum for two normal groups, over what it is when they are alike.
// Two values of group b both lie below one of group a with the chance ¼ + asin(vₐ/(vₐ + v_b))/2π.
func (c *classes) rankSumExcess(a, b int) float64 {
	sizeA, sizeB := float64(series.Count(c.Codes, a)), float64(series.Count(c.Codes, b))
	shareA := c.variances[a] / (c.variances[a] + c.variances[b])
	variance := ((sizeB-1)*math.Asin(shareA)+(sizeA-1)*math.Asin(1-shareA))/(2*math.Pi) + 0.25
	return variance / ((sizeA + sizeB + 1) / 12)
}

// A ratio is the true distribution of an unchanged gene's t statistic, when its parts have other variances than t assumes:
//
//	t² = numerator·Z² / (Σ scale·χ²(df) / Σ df).
type ratio struct {
	numerator float64
	parts     []chiSquare
}

type chiSquare struct{ scale, df float64 }

func (r ratio) df() float64 {
	sum := 0.0
	for _, part := range r.parts {
		sum += part.df
	}
	return sum
}

// tail returns P(|t| ≥ critical). Craig's (1991) form of the normal tail makes that
//
//	2/π ∫ Π (1 + critical²·scale / (Σdf·numerator·sin²θ))^(−df/2) dθ, over θ from 0 to π/2,
//
// which stays exact in the far tail, where Satterthwaite's approximation does not.
func (r ratio) tail(critical float64) float64 {
	const nodes = 24
	slope := critical * critical / (r.df() * r.numerator)
	sum := 0.0
	for node := range nodes {
		sine := math.Sin((float64(node) + 0.5) / nodes * math.Pi / 2)
		logTerm := 0.0
		for _, part := range r.parts {
			logTerm -= part.df / 2 * math.Log1p(slope*part.scale/(sine*sine))
		}
		sum += math.Exp(logTerm)
	}
	return sum / nodes
}

// tilted returns about the distribution among genes whose whole sum of squares, M2, is so many times its usual size.
// Each scale λ becomes λ/(1 − θλ), so the largest gains most.
func (r ratio) tilted(times float64) ratio {
	all := append(slices.Clone(r.parts), chiSquare{r.numerator, 1})
	total := func(theta float64) float64 {
		sum := 0.0
		for _, part := range all {
			sum += part.df * part.scale / (1 - theta*part.scale)
		}
		return sum
	}
	low, high := 0.0, math.Inf(1)
	for _, part := range all {
		high = min(high, 1/part.scale)
	}
	wanted := times * total(0)
	for range 30 {
		if middle := (low + high) / 2; total(middle) < wanted {
			low = middle
		} else {
			high = middle
		}
	}
	for i, part := range all {
		all[i].scale = part.scale / (1 - low*part.scale)
	}
	return ratio{numerator: all[len(r.parts)].scale, parts: all[:len(r.parts)]}
}
