package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/nullstudy"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

const (
	sweptGenes        = 500
	sweptPermutations = 500
	sweptDraws        = 200
	mostStudies       = 1000
)

// A tally is Wald's sequential test that a list's rate of unexcused errors is α, against 3α.
type tally struct{ studies, errors, excused int }

func (t *tally) logOdds() float64 {
	const alpha = choices.DefaultAlpha
	return float64(t.errors)*math.Log(3) + float64(t.studies-t.errors)*math.Log((1-3*alpha)/(1-alpha))
}

// A rate of α fails once in 100,000 times, and one of 3α passes once in 10.
func (t *tally) failed() bool  { return t.logOdds() > math.Log(1e5) }
func (t *tally) settled() bool { return t.failed() || t.logOdds() < math.Log(0.1) }

// A sweep runs the cells that share their fits: those of one design, law, test and variance.
type sweep struct {
	layout   nullstudy.Layout
	law      string
	test     stats.Test
	variance stats.Variance // It may be left to the default.
	deaf     bool           // No warning excuses an error. This is the control.

	cells           map[*spec.Spec]map[string]*tally // By list and contrast.
	studies, warned int
}

func (s *sweep) String() string {
	return fmt.Sprintf("%v/%s/%s/%s", s.layout, s.law, s.test, s.variance)
}

// defaults returns the options of the sweep's test, with no variance, screen or procedure within genes.
func (s *sweep) defaults(dir string) *spec.Spec {
	draws := 0 // The resampled list is the same under every test.
	if s.test == stats.T {
		draws = sweptDraws
	}
	return s.layout.Spec(dir).With("test", s.test).With("draws", draws)
}

// plans returns the options of each screen and procedure within genes that the options' check accepts.
func (s *sweep) plans(dir string) (plans []*spec.Spec) {
	shared := s.defaults(dir)
	if s.variance != "" {
		shared = shared.With("variance", s.variance)
	}
	candidates := []*spec.Spec{shared} // With one contrast the three steps are one, so the defaults stand for all.
	if !s.layout.HasOneContrast() {
		candidates = nil
		for _, screen := range choices.Screen.Choices {
			for _, within := range choices.Within.Choices {
				candidates = append(candidates, shared.With("screen", screen.Value).With("within", within.Value))
			}
		}
	}
	for _, plan := range candidates {
		if plan.Permutations > 0 {
			plan = plan.With("permutations", sweptPermutations)
		}
		if plan.Check() == nil {
			plans = append(plans, plan)
		}
	}
	return plans
}

// run draws studies into a folder until every tally is settled.
func (s *sweep) run(ctx context.Context, dir string) error {
	plans := s.plans(dir)
	s.cells = map[*spec.Spec]map[string]*tally{}
	for ; len(plans) > 0 && s.studies < mostStudies; s.studies++ {
		err := s.layout.Write(dir, random.Draw(s.seed(), s.studies), s.law, sweptGenes)
		if err == nil {
			plans, err = s.analyse(ctx, plans)
		}
		if err != nil {
			return fmt.Errorf("study %d: %w", s.studies, err)
		}
	}
	return nil
}

func (s *sweep) seed() uint64 {
	seed := uint64(0)
	for _, letter := range s.String() {
		seed = random.Mix(seed + uint64(letter))
	}
	return seed
}

// analyse runs one study by each plan, and returns the plans that need more studies.
// Plans with the same tests share them.
func (s *sweep) analyse(ctx context.Context, plans []*spec.Spec) (open []*spec.Spec, err error) {
	inputs := map[stats.Options]*selection.Input{}
	for _, plan := range plans {
		results, err := s.selectBy(ctx, plan, inputs)
		switch {
		case s.studies == 0 && refusal.Is(err): // The design does not take it, so it is no cell.
		case err != nil:
			return nil, err
		case !s.count(plan, results, plan == plans[0]):
			open = append(open, plan)
		}
	}
	return open, nil
}

func (s *sweep) selectBy(
	ctx context.Context, plan *spec.Spec, inputs map[stats.Options]*selection.Input,
) (*selection.Results, error) {
	options := plan.Tests()
	if inputs[options] == nil {
		data, err := dataset.Open(ctx, plan, dataset.Limits{})
		if err != nil {
			return nil, err
		}
		defer data.Close()
		e, _, err := analysis.Fit(ctx, data, plan)
		if err != nil {
			return nil, err
		}
		tests, err := e.Design.TestAll(e.Fits, options)
		if err != nil {
			return nil, refusal.Wrap(err)
		}
		inputs[options] = &selection.Input{Evidence: e, Contrasts: e.Design.Contrasts(), Tests: tests}
	}
	in := *inputs[options]
	in.Spec = plan
	if s.needsEveryList(plan) {
		return selection.Select(ctx, in.Evidence, plan)
	}
	list, err := selection.MDFDR.Select(ctx, &in)
	if err != nil {
		return nil, err
	}
	list.Procedure = selection.MDFDR
	return &selection.Results{Input: &in, Lists: []*selection.List{list}}, nil
}

// needsEveryList reports whether a plan must make the k-FWER lists, which are the slow part. They do not depend on
// the variance, the screen or the procedure within genes, so the test's defaults measure them for all cells.
func (s *sweep) needsEveryList(plan *spec.Spec) bool {
	defaults := s.defaults("")
	if plan.Variance != defaults.Variance || plan.Screen != defaults.Screen || plan.Within != defaults.Within {
		return false
	}
	for name, counts := range s.cells[plan] {
		if !counts.settled() && !strings.HasPrefix(name, selection.MDFDR.Name) {
			return true
		}
	}
	return s.studies == 0
}

// count adds a study's errors to its cell, and reports whether that is settled.
// If watched, it also counts whether the study got a warning about its errors' law.
func (s *sweep) count(plan *spec.Spec, results *selection.Results, watched bool) bool {
	check := sync.OnceValue(func() assumptions.Errors { return assumptions.CheckErrors(results) })
	if watched {
		broken := check()
		if broken.Spread != nil || broken.Tails != nil || broken.Depth != nil {
			s.warned++
		}
	}
	if s.cells[plan] == nil {
		s.cells[plan] = map[string]*tally{}
	}
	cell, settled := s.cells[plan], true
	for _, list := range results.Lists {
		for part, errs := range errorsOf(list, results) {
			name := fmt.Sprint(list.Procedure.Name, " ", part+1)
			if cell[name] == nil {
				cell[name] = new(tally)
			}
			counts := cell[name]
			if counts.settled() {
				continue
			}
			counts.studies++
			switch {
			case errs && s.excuses(check(), list.Procedure):
				counts.excused++
			case errs:
				counts.errors++
			}
			settled = settled && counts.settled()
		}
	}
	return settled
}

// errorsOf says whether a list of a null study errs: mdfdr by any call, and the others by k calls in each contrast.
func errorsOf(list *selection.List, results *selection.Results) []bool {
	if list.Procedure == selection.MDFDR {
		return []bool{slices.ContainsFunc(list.Directions, func(d hierarchical.Direction) bool {
			return d != hierarchical.None
		})}
	}
	var errs []bool
	for _, calls := range list.Calls {
		errs = append(errs, len(calls) >= results.Spec.K)
	}
	return errs
}

// excuses reports whether a warning that fits the law names the list. A shallow library has more variance too.
func (s *sweep) excuses(broken assumptions.Errors, list *selection.Procedure) bool {
	var risks assumptions.Risks
	if broken.Spread != nil && (s.law == nullstudy.Unequal || s.law == nullstudy.Depth) {
		risks = append(risks, broken.Spread.Risks...)
	}
	if broken.Tails != nil && (s.law == nullstudy.HeavyTailed || s.law == nullstudy.Tied) {
		risks = append(risks, broken.Tails.Risks...)
	}
	if broken.Depth != nil && s.law == nullstudy.Depth {
		risks = append(risks, broken.Depth.Risks...)
	}
	if broken.Prior != nil { // It is about the size of the study, whatever the law.
		risks = append(risks, broken.Prior.List)
	}
	return !s.deaf && (broken.Few != nil || risks.Has(list)) // Too few replicates put every list at risk.
}

// failures describes, for each list that does not keep its rate, the cell in which it was measured longest.
func (s *sweep) failures() []string {
	worst, longest := map[string]string{}, map[string]int{}
	for plan, cell := range s.cells {
		for name, counts := range cell {
			if counts.failed() && counts.studies > longest[name] {
				longest[name] = counts.studies
				worst[name] = fmt.Sprintf("%s errs unwarned in %d of %d studies (--screen %s --within %s)",
					name, counts.errors, counts.studies, plan.Screen, plan.Within)
			}
		}
	}
	return slices.Sorted(maps.Values(worst))
}

// faults adds to the failures that sound studies are warned of too often.
func (s *sweep) faults() []string {
	faults := s.failures()
	if s.law == nullstudy.Normal && s.warned > 1+s.studies/100 {
		faults = append(faults, fmt.Sprintf("%d of %d sound studies got a warning", s.warned, s.studies))
	}
	return faults
}
