package assumptions

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// A claim is a list's error rate, with what it rests on: that an unchanged gene's p-value falls below one level no more
// often than that level says. Each check works out how often it does, and the claim turns that into an error rate.
type claim struct {
	list  *selection.Procedure
	alpha float64
	level float64

	test     stats.Test
	variance stats.Variance
	priorDF  float64      // Of a moderated variance, and else 0.
	tests    *stats.Tests // Those that the prior belongs to. It is nil if the list has a prior of its own.
	permuted map[int]bool // The contrasts that are permuted even so, and need no normal errors.

	// leading is the number of genes at the head of the order that an ordered list can err on. It is 0 for other lists.
	leading   int
	detrended bool // The order has had the trend of the genes' variances taken out.

	// rate gives the error rate of independent genes, from each contrast's chance that a p-value is below the level.
	rate func(chances []float64) float64
}

// mostPriorDF stands in for an infinite weight of the prior.
const mostPriorDF = 1000

func runClaims(results *selection.Results) []claim {
	var claims []claim
	for _, list := range results.Lists {
		s := results.Spec
		c := claim{list: list.Procedure, alpha: s.Alpha, test: s.Test, variance: stats.Pooled}
		switch {
		case list.Steps != nil:
			c.setStepUp(results, list.Steps)
		case list.Walk != nil:
			c.setWalk(s, list.Level, list.Walk)
		case list.Resampled != nil:
			c.setResampled(results, list.Resampled)
		default:
			continue
		}
		claims = append(claims, c)
	}
	return claims
}

// setStepUp makes the claim that of the R genes that pass, at most Rα are false on average. With none, it is about
// the first that could.
func (c *claim) setStepUp(results *selection.Results, steps *selection.ThreeStep) {
	passed := float64(max(steps.R, 1))
	hypotheses := float64(steps.M * len(results.Contrasts))
	c.level = c.alpha * passed / hypotheses
	if results.Spec.FDR == choices.BY {
		c.level /= series.Harmonic(steps.M)
	}
	c.variance, c.tests = results.Spec.Variance, results.Tests
	c.priorDF = min(results.Tests.PriorDF, mostPriorDF)

	// The p-values of ranks and permutations have a floor, which may keep the list empty whatever the fault.
	outOfReach := c.test != stats.T && steps.R == 0
	c.rate = func(chances []float64) float64 {
		falsePerCall := hypotheses * series.Mean(chances) / passed
		if outOfReach {
			return 0
		}
		return 1 - math.Exp(-falsePerCall)
	}
}

// setWalk makes the claim that fewer than k of the first J+k−1 unchanged genes are called.
func (c *claim) setWalk(s *spec.Spec, level float64, walk *selection.Walk) {
	c.level = level
	c.leading = selection.Jumps(s) + s.K - 1
	c.detrended = s.Order == choices.M2Trend
	// Calibration lowers the level until the rate is α, so an excess there counts as it would at α for independent genes.
	scale := 1.0
	if walk.Calibration != nil && walk.Calibration.Rate != nil {
		scale = c.alpha / level
	}
	c.rate = func(chances []float64) float64 {
		chance := min(1, scale*slices.Max(chances))
		return mathext.RegIncBeta(float64(s.K), float64(selection.Jumps(s)), chance)
	}
}

// setResampled makes the claim of the resampled list, which has a moderated t whatever the test.
func (c *claim) setResampled(results *selection.Results, resampled *stats.Resampled) {
	// Relabellings take their distribution from the gene's own values, so no prior dampens a fault.
	c.test, c.permuted = stats.Permutation, map[int]bool{}
	for i, contrast := range resampled.Contrasts {
		c.permuted[i] = !contrast.Rotated
		if contrast.Rotated {
			c.test, c.variance = stats.T, stats.Moderated
			c.priorDF = min(resampled.Contrasts[0].PriorDF, mostPriorDF)
		}
	}
	c.setThreshold(results.ThreeStep().M, results.Spec.K)
}

// setThreshold makes the claim that fewer than k genes fall below one threshold. Their number is about Poisson.
func (c *claim) setThreshold(genes, k int) {
	c.level = min(c.alpha, mathext.GammaIncRegInv(float64(k), c.alpha)/float64(genes))
	c.rate = func(chances []float64) float64 {
		return mathext.GammaIncReg(float64(k), float64(genes)*slices.Max(chances))
	}
}

// usesOwnGroups reports whether a contrast is tested on the samples of its two groups alone.
func (c *claim) usesOwnGroups() bool { return c.test != stats.T || c.variance == stats.Pairwise }

func (c *claim) usesRanks() bool { return c.test == stats.Wilcoxon || c.test == stats.RankT }
