package workflows

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// The sweep runs null studies through the stages of Run. A cell is a design, a law of the errors, a test, a variance,
// a screen and a procedure within genes. In each, every list must keep its rate, or be named by a fitting warning,
// unless the cell is refused.

var fullSweep = flag.Bool("sweep", false, "run every cell of the sweep of error rates")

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
	layout   layout
	law      string
	analysis Analysis
	deaf     bool // No warning excuses an error. This is the control.

	cells           map[Analysis]map[string]*tally // By list and contrast.
	refused         int
	studies, warned int
}

func (s *sweep) String() string {
	return fmt.Sprintf("%v/%s/%s/%s", s.layout, s.law, s.analysis.Test, s.analysis.Variance)
}

// plans returns the plan of each screen and procedure within genes that the options' check accepts.
func (s *sweep) plans(dir string) []*runPlan {
	options := RunOptions{
		Input:      Input{Matrix: []string{filepath.Join(dir, "m.tsv")}, Samples: filepath.Join(dir, "s.tsv")},
		Design:     s.layout.design(),
		Processing: Processing{Counts: s.layout.kind == "counts"},
	}
	screens, withins := choices.Screen.Choices, choices.Within.Choices
	if len(s.layout.sizes) == 2 { // With one contrast the three steps are one, so the defaults stand for all.
		screens, withins = []choices.Choice{{}}, []choices.Choice{{}}
	}
	var plans []*runPlan
	for _, screen := range screens {
		for _, within := range withins {
			options.Analysis = s.analysis
			options.Screen, options.Within = screen.Value, within.Value
			options.Draws = new(0) // The resampled list is the same under every test.
			if options.Test == stats.T {
				options.Draws = new(sweptDraws)
			}
			if options.permutes() {
				options.Permutations = sweptPermutations
			}
			plan, err := newStatsPlan(options)
			if err != nil {
				s.refused++
				continue
			}
			plans = append(plans, plan)
		}
	}
	return plans
}

// run draws studies until every tally is settled.
func (s *sweep) run(t *testing.T) {
	dir := t.TempDir()
	plans := s.plans(dir)
	s.cells = map[Analysis]map[string]*tally{}
	for ; len(plans) > 0 && s.studies < mostStudies; s.studies++ {
		matrix := s.layout.nullMatrix(random.Draw(s.seed(), s.studies), s.law, sweptGenes)
		err := errors.Join(
			os.WriteFile(filepath.Join(dir, "m.tsv"), matrix, 0o600),
			os.WriteFile(filepath.Join(dir, "s.tsv"), []byte(s.layout.sheet()), 0o600),
		)
		if err != nil {
			t.Fatal(err)
		}
		plans = s.analyse(t, plans)
	}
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
func (s *sweep) analyse(t *testing.T, plans []*runPlan) (open []*runPlan) {
	inputs := map[stats.Options]*selection.Input{}
	for _, plan := range plans {
		results, err := s.selectBy(t, plan, inputs)
		switch {
		case s.studies == 0 && refusal.Is(err):
			s.refused++
		case err != nil:
			t.Fatalf("study %d: %v", s.studies, err)
		case !s.count(plan, results, plan == plans[0]):
			open = append(open, plan)
		}
	}
	return open
}

func (s *sweep) selectBy(
	t *testing.T, plan *runPlan, inputs map[stats.Options]*selection.Input,
) (*selection.Results, error) {
	options := plan.rules.Tests
	if inputs[options] == nil {
		opened, err := study.Open(plan.files, plan.request)
		if err != nil {
			return nil, err
		}
		defer opened.Close()
		e, err := evidence.Gather(t.Context(), opened, plan.recipe(opened.Design))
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
	in.Rules = plan.rules
	if s.needsEveryList(plan) {
		return selection.Select(t.Context(), in.Evidence, in.Rules, nil)
	}
	list, err := selection.MDFDR.Select(t.Context(), &in)
	if err != nil {
		return nil, err
	}
	list.Procedure = selection.MDFDR
	return &selection.Results{Input: &in, Lists: []*selection.List{list}}, nil
}

// needsEveryList reports whether a plan must make the k-FWER lists, which are the slow part. They do not depend on
// the variance, the screen or the procedure within genes, so the test's defaults measure them for all cells.
func (s *sweep) needsEveryList(plan *runPlan) bool {
	defaults := Analysis{Test: s.analysis.Test, Permutations: plan.given.Permutations, Draws: plan.given.Draws}
	if plan.analysis != defaults.withDefaults(plan.given.Processing) {
		return false
	}
	for name, counts := range s.cells[plan.analysis] {
		if !counts.settled() && !strings.HasPrefix(name, selection.MDFDR.Name) {
			return true
		}
	}
	return s.studies == 0
}

// count adds a study's errors to its cell, and reports whether that is settled.
// If watched, it also counts whether the study got a warning about its errors' law.
func (s *sweep) count(plan *runPlan, results *selection.Results, watched bool) bool {
	var checked *quality.Assumptions
	check := func() quality.Assumptions {
		if checked == nil {
			checked = new(quality.CheckAssumptions(results, plan.processing))
		}
		return *checked
	}
	if watched {
		broken := check()
		if broken.Spread != nil || broken.Tails != nil || broken.Depth != nil {
			s.warned++
		}
	}
	if s.cells[plan.analysis] == nil {
		s.cells[plan.analysis] = map[string]*tally{}
	}
	cell, settled := s.cells[plan.analysis], true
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
			case errs && s.excuses(check(), list.Procedure.Name):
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
		errs = append(errs, len(calls) >= results.Rules.K)
	}
	return errs
}

// excuses reports whether a warning that fits the law names the list. A shallow library has more variance too.
func (s *sweep) excuses(broken quality.Assumptions, list string) bool {
	var risks quality.Risks
	if broken.Spread != nil && (s.law == unequalLaw || s.law == depthLaw) {
		risks = append(risks, broken.Spread.Risks...)
	}
	if broken.Tails != nil && (s.law == heavyLaw || s.law == tiedLaw) {
		risks = append(risks, broken.Tails.Risks...)
	}
	if broken.Depth != nil && s.law == depthLaw {
		risks = append(risks, broken.Depth.Risks...)
	}
	if broken.Prior != nil { // It is about the size of the study, whatever the law.
		risks = append(risks, broken.Prior.List)
	}
	return !s.deaf && risks.Has(list)
}

// failures describes, for each list that does not keep its rate, the cell in which it was measured longest.
func (s *sweep) failures() []string {
	worst, longest := map[string]string{}, map[string]int{}
	for analysis, cell := range s.cells {
		for name, counts := range cell {
			if counts.failed() && counts.studies > longest[name] {
				longest[name] = counts.studies
				worst[name] = fmt.Sprintf("%s errs unwarned in %d of %d studies (--screen %s --within %s)",
					name, counts.errors, counts.studies, analysis.Screen, analysis.Within)
			}
		}
	}
	return slices.Sorted(maps.Values(worst))
}

// A sweepTotal is a row of the table in docs/validation.md.
type sweepTotal struct{ Silent, Warned, Refused, Failed, Studies, StudiesWarned int }

// add counts a sweep's cells. They count as warned if most of the studies were.
func (total *sweepTotal) add(s *sweep) {
	total.Refused += s.refused
	total.Studies += s.studies
	total.StudiesWarned += s.warned
	for _, cell := range s.cells {
		switch {
		case slices.ContainsFunc(slices.Collect(maps.Values(cell)), (*tally).failed):
			total.Failed++
		case 2*s.warned > s.studies:
			total.Warned++
		default:
			total.Silent++
		}
	}
}

func (s *sweep) mustHold(t *testing.T) {
	s.run(t)
	for _, failure := range s.failures() {
		t.Error(failure)
	}
	if s.law == normalLaw && s.warned > 1+s.studies/100 {
		t.Errorf("%d of %d sound studies got a warning", s.warned, s.studies)
	}
}

// TestSweep is the whole sweep. Run it with: go test ./workflows -run TestSweep -sweep -v -timeout 0
func TestSweep(t *testing.T) {
	if !*fullSweep {
		t.Skip("it takes minutes; ask for it with -sweep")
	}
	for _, law := range sweptLaws {
		var total sweepTotal
		for _, s := range allSweeps(law) {
			t.Run(s.String(), func(t *testing.T) {
				s.mustHold(t)
				total.add(s)
				t.Logf("%d of %d studies warned", s.warned, s.studies)
			})
		}
		t.Logf("%s: %+v", law, total)
	}
}

func allSweeps(law string) (sweeps []*sweep) {
	for _, l := range sweptLayouts {
		if law == depthLaw && l.kind != "counts" {
			continue
		}
		for _, test := range choices.Test.Choices {
			for _, variance := range choices.Variance.Choices {
				s := &sweep{layout: l, law: law}
				s.analysis = Analysis{Test: stats.Test(test.Value), Variance: stats.Variance(variance.Value)}
				if len(s.plans("")) > 0 { // Options that contradict each other are no cell at all.
					s.refused = 0
					sweeps = append(sweeps, s)
				}
			}
		}
	}
	return sweeps
}

func TestQuickSweep(t *testing.T) {
	unbalanced := layout{"groups", []int{20, 4}}
	for _, s := range []*sweep{
		{layout: unbalanced, law: normalLaw, analysis: Analysis{Test: stats.T, Variance: stats.Pooled}},
		{layout: unbalanced, law: unequalLaw, analysis: Analysis{Test: stats.T, Variance: stats.Welch}},
		{layout: layout{"pairs", []int{3, 3}}, law: normalLaw, analysis: Analysis{Test: stats.T, Variance: stats.Trend}},
		{layout: unbalanced, law: tiedLaw, analysis: Analysis{Test: stats.T, Variance: stats.Pooled}},
		{layout: layout{"counts", []int{8, 8}}, law: depthLaw, analysis: Analysis{Test: stats.T, Variance: stats.Trend}},
	} {
		t.Run(s.String(), func(t *testing.T) {
			s.mustHold(t)
			if len(s.cells) == 0 {
				t.Error("every cell was refused")
			}
		})
	}
}

// The control: without the warnings, the sweep finds the errors that they excuse.
func TestQuickSweepCanFail(t *testing.T) {
	s := &sweep{layout: layout{"groups", []int{20, 4}}, law: unequalLaw, analysis: Analysis{Test: stats.T}, deaf: true}
	s.run(t)
	if len(s.failures()) == 0 {
		t.Error("the sweep passes a small group with 4 times the variance, with no warning")
	}
}
