package maxt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/maxt/synthetic"
)

func TestEstimatesMatchTheRays(t *testing.T) {
	t.Parallel()
	for _, l := range []synthetic.Layout{
		synthetic.Plain("reference", synthetic.AgainstReference, 5), synthetic.Plain("reference", synthetic.AgainstReference, 7),
		synthetic.Plain("successive", synthetic.Successive, 5), synthetic.Plain("successive", synthetic.Successive, 7), synthetic.Plain("all", synthetic.AllPairs, 5),
		synthetic.AcrossLevels(synthetic.AgainstReference, 3, 2), synthetic.AcrossLevels(synthetic.AllPairs, 3, 2), synthetic.Interactions(3, 3),
	} {
		for _, s := range []synthetic.Study{
			{Replicates: 3, Spread: 0.5},
			{Replicates: 3, Batches: 3, Missing: 0.05},
			{Replicates: 4, Batches: 3, Scattered: true, Spread: 0.5},
			{Replicates: 3, Batches: 4, Scattered: true, Missing: 0.1, Spread: 1.2},
		} {
			contrasts, covariances := l.Draw(s, []*rand.Rand{random.Draw(5, 0), random.Draw(5, 1), random.Draw(5, 2)})
			worst := LargestError(contrasts, covariances, 1<<15)
			if !(worst < 1e-3) {
				t.Errorf("%s, %+v: an error of %.1e", l.Name, s, worst)
			}
		}
	}
}

// The rays share no formula with the methods for independent means.
func TestRaysMatchTheExactMethods(t *testing.T) {
	t.Parallel()
	const groups = 6
	complete := synthetic.Study{Cells: groups, Replicates: 3}.Complete()
	g := newGrid(groups*(groups-1)/2, coarseTolerance)
	c := g.newRayIntegral(groups - 1)
	for name, exact := range map[string]struct {
		contrasts []linear.Contrast
		want      []float64
	}{
		"reference":  {synthetic.AgainstReference(groups), g.factorTail(slices.Repeat([]float64{math.Sqrt(0.5)}, groups-1), nil)},
		"successive": {synthetic.Successive(groups), g.chainTails(slices.Repeat([]float64{-0.5}, groups-2))},
		"all":        {synthetic.AllPairs(groups), g.allPairsTail(slices.Repeat([]float64{1}, groups)).tails},
	} {
		got := c.longTail(Covariance(complete).Directions(exact.contrasts), 1<<15)
		for k, x := range g.x {
			if !approx.Relative(got[k], exact.want[k], 3e-4) {
				t.Errorf("%s, x = %.2f: %v against %v", name, x, got[k], exact.want[k])
			}
		}
	}
}

// The values are from R's ptukey, at t = 2.5, 3.5, 4.5 and 5.5, for groups of 3.
func TestManyGroupsMatchPtukey(t *testing.T) {
	t.Parallel()
	for groups, want := range map[int][]float64{
		10:  {0.3248522, 0.05433128, 0.00652588, 0.0007330108},
		30:  {0.7652284, 0.1523453, 0.009244216, 0.0002977604},
		60:  {0.9619032, 0.3197892, 0.01774199, 0.0003290604},
		100: {0.9970847, 0.5197741, 0.03308506, 0.0004848765},
	} {
		complete, df := synthetic.Study{Cells: groups, Replicates: 3}.Complete(), float64(2*groups)
		design := &Design{contrasts: synthetic.AllPairs(groups), complete: complete}
		design.estimator = func() *estimator { return newEstimator(design.contrasts, complete) }
		family := design.Family(complete, df, dist.StudentCurve(df), false)
		for i, x := range []float64{2.5, 3.5, 4.5, 5.5} {
			if !approx.Relative(family.Tail(x), want[i], 3e-4) {
				t.Errorf("%d groups, t = %v: %v, want %v", groups, x, family.Tail(x), want[i])
			}
		}
	}
}
