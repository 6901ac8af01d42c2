package maxt

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

var survey = flag.Bool("survey", false, "measure the errors that docs/validation.md reports")

// A layout is a family of contrasts among cells. If they span less than all effects, basis spans as much.
type layout struct {
	name             string
	cells            int
	contrasts, basis []linear.Contrast
}

func plain(name string, family func(int) []linear.Contrast, groups int) layout {
	return layout{name: fmt.Sprintf("%s %d", name, groups), cells: groups, contrasts: family(groups)}
}

func acrossLevels(family func(int) []linear.Contrast, groups, levels int) layout {
	name := fmt.Sprintf("across %d×%d", groups, levels)
	return layout{name, groups * levels, across(family, groups, levels), across(againstReference, groups, levels)}
}

func interactions(groups, levels int) layout {
	contrasts := interaction(groups, levels)
	return layout{fmt.Sprintf("interaction %d×%d", groups, levels), groups * levels, contrasts, contrasts}
}

func (l layout) restate(v Covariance) ([]linear.Contrast, Covariance) {
	if l.basis == nil {
		return l.contrasts, v
	}
	return spanned(l.contrasts, l.basis, v)
}

// largestErrors returns the largest relative error of the normal tail, against the rays of so many points,
// for a complete gene and then for each gene that is drawn.
func largestErrors(l layout, s study, genes, points int, rng func(gene int) *rand.Rand) []float64 {
	s.cells = l.cells
	for s.complete() == nil { // The batches hide an effect.
		s.batches--
	}
	contrasts, complete := l.restate(s.complete())
	e := newEstimator(contrasts, complete)
	largest := func(got []float64, v Covariance) float64 {
		worst := 0.0
		for k, want := range e.caster().longTail(v.Directions(contrasts), points) {
			worst = max(worst, math.Abs(got[k]/want-1))
		}
		return worst
	}
	all := []float64{largest(e.completeTail(), complete)}
	for gene := range genes {
		_, v := l.restate(s.gene(rng(gene)))
		all = append(all, largest(e.tail(v), v))
	}
	return all
}

func TestEstimatesMatchTheRays(t *testing.T) {
	for _, l := range []layout{
		plain("reference", againstReference, 5), plain("reference", againstReference, 7),
		plain("successive", successive, 5), plain("successive", successive, 7), plain("all", allPairs, 5),
		acrossLevels(againstReference, 3, 2), acrossLevels(allPairs, 3, 2), interactions(3, 3),
	} {
		for _, s := range []study{
			{replicates: 3, spread: 0.5},
			{replicates: 3, batches: 3, missing: 0.05},
			{replicates: 4, batches: 3, scattered: true, spread: 0.5},
			{replicates: 3, batches: 4, scattered: true, missing: 0.1, spread: 1.2},
		} {
			rng := func(gene int) *rand.Rand { return random.Draw(5, gene) }
			worst := slices.Max(largestErrors(l, s, 3, 1<<15, rng))
			if !(worst < 1e-3) {
				t.Errorf("%s, %+v: an error of %.1e", l.name, s, worst)
			}
		}
	}
}

// The rays share no formula with the laws of independent means.
func TestRaysMatchTheExactLaws(t *testing.T) {
	const groups = 6
	complete := study{cells: groups, replicates: 3}.complete()
	g := newGrid(groups*(groups-1)/2, coarseTolerance)
	c := g.newCaster(groups - 1)
	for name, law := range map[string]struct {
		contrasts []linear.Contrast
		want      []float64
	}{
		"reference":  {againstReference(groups), g.factorTail(slices.Repeat([]float64{math.Sqrt(0.5)}, groups-1), nil)},
		"successive": {successive(groups), g.chainTails(slices.Repeat([]float64{-0.5}, groups-2))},
		"all":        {allPairs(groups), g.allPairsTail(slices.Repeat([]float64{1}, groups)).tails},
	} {
		got := c.longTail(complete.Directions(law.contrasts), 1<<15)
		for k, x := range g.x {
			if !approx.Relative(got[k], law.want[k], 3e-4) {
				t.Errorf("%s, x = %.2f: %v against %v", name, x, got[k], law.want[k])
			}
		}
	}
}

// The values are from R's ptukey, at t = 2.5, 3.5, 4.5 and 5.5, for groups of 3.
func TestManyGroupsMatchPtukey(t *testing.T) {
	for groups, want := range map[int][]float64{
		10:  {0.3248522, 0.05433128, 0.00652588, 0.0007330108},
		30:  {0.7652284, 0.1523453, 0.009244216, 0.0002977604},
		60:  {0.9619032, 0.3197892, 0.01774199, 0.0003290604},
		100: {0.9970847, 0.5197741, 0.03308506, 0.0004848765},
	} {
		complete, df := study{cells: groups, replicates: 3}.complete(), float64(2*groups)
		design := &Design{contrasts: allPairs(groups), complete: complete}
		design.estimator = func() *estimator { return newEstimator(design.contrasts, complete) }
		family := design.Family(complete, df, dist.StudentCurve(df), false)
		for i, x := range []float64{2.5, 3.5, 4.5, 5.5} {
			if !approx.Relative(family.Tail(x), want[i], 3e-4) {
				t.Errorf("%d groups, t = %v: %v, want %v", groups, x, family.Tail(x), want[i])
			}
		}
	}
}

// TestSurvey prints the largest error among the genes of each design, in units of 1e-4.
func TestSurvey(t *testing.T) {
	if !*survey {
		t.Skip("run it with -survey -v")
	}
	var layouts []layout
	for _, groups := range []int{5, 8, 14} {
		layouts = append(layouts, plain("reference", againstReference, groups), plain("successive", successive, groups))
		if groups < 14 {
			layouts = append(layouts, plain("all", allPairs, groups))
		}
	}
	layouts = append(layouts, acrossLevels(againstReference, 3, 2), acrossLevels(againstReference, 4, 3),
		acrossLevels(allPairs, 3, 3), interactions(3, 3), interactions(5, 3))
	rng := rand.New(rand.NewPCG(1, 2))
	for _, l := range layouts {
		points := 1 << 18
		_, complete := l.restate(study{cells: l.cells, replicates: 1}.complete())
		if len(l.contrasts) > 20 {
			points = 1 << 17
		} else if complete.rank() > 8 {
			points = 1 << 19
		}
		line := fmt.Sprintf("%-16s", l.name)
		for _, s := range []study{
			{replicates: 3, spread: 1},
			{replicates: 3, batches: 3, missing: 0.12},
			{replicates: 4, batches: 3, scattered: true, spread: 0.6},
			{replicates: 3, batches: l.cells * 2 / 3, scattered: true, missing: 0.08},
		} {
			line += fmt.Sprintf(" %3.0f", 1e4*slices.Max(largestErrors(l, s, 8, points, func(int) *rand.Rand { return rng })))
		}
		t.Log(line)
	}
}

// TestSurveyOfPoorFits is like TestSurvey, for designs that are far from every law of independent means.
func TestSurveyOfPoorFits(t *testing.T) {
	if !*survey {
		t.Skip("run it with -survey -v")
	}
	for _, l := range []layout{
		plain("reference", againstReference, 8), plain("successive", successive, 8), plain("all", allPairs, 8),
		plain("the rest", againstTheRest, 8), plain("the rest", againstTheRest, 20), plain("Williams", williams, 8),
	} {
		line := fmt.Sprintf("%-16s", l.name)
		for _, jitter := range []float64{0, 0.3, 0.05} {
			s := study{replicates: 4, missing: 0.05, jitter: jitter}
			errors := largestErrors(l, s, 8, 1<<19, func(gene int) *rand.Rand { return random.Draw(5, gene) })
			line += fmt.Sprintf(" %3.0f", 1e4*slices.Max(errors))
		}
		t.Log(line)
	}
}
