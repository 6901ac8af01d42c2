package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// remedies word what to do about a finding. They name only flags that the design accepts and the run lacks.
type remedies struct {
	findings *quality.Findings
	spec     *spec.Spec
	answers  []*selection.Procedure // The run's broad and short lists. gxpipe permute has neither.
}

func (r *Run) remedies() remedies {
	ways := remedies{findings: r.Findings, spec: r.Spec, answers: []*selection.Procedure{r.Results.Broad().Procedure}}
	if short := r.Results.Short(); short != nil {
		ways.answers = append(ways.answers, short.Procedure)
	}
	return ways
}

// flags spells the options of a remedy that the run lacks, and says which of its own must go for them.
func (r remedies) flags(remedy *spec.Spec) string {
	for _, option := range remedy.GivenOptions() {
		if !r.spec.Differs(remedy, option.Name) {
			remedy = remedy.Without(option.Name)
		}
	}
	var inTheWay []string
	for _, option := range r.spec.InTheWayOf(remedy) {
		inTheWay = append(inTheWay, strings.Join(option.Arguments(), " "))
	}
	text := words.Printable(words.Command(remedy.Arguments()...))
	if inTheWay == nil || r.answers == nil {
		return text
	}
	return text + ", in place of " + words.And(inTheWay)
}

// choose puts together the ways out of a fault: how to mend the broad list if it needs that, which may be
// empty, and the answers that no finding puts at risk.
func (r remedies) choose(risks assumptions.Risks, mend string) string {
	if r.findings.Errors.Few != nil {
		return "More replicates must come first"
	}
	var ways []string
	switch {
	case mend == "":
	case r.answers == nil:
		ways = append(ways, "With the broad list of gxpipe run, use "+mend)
	case risks.Has(r.answers[0]):
		ways = append(ways, "For the broad list, use "+mend)
	}
	isSpared := func(list *selection.Procedure) bool { return !risks.Has(list) }
	if sound := r.soundAnswers(); len(sound) > 0 {
		ways = append(ways, "Use "+listNames(sound)+", which no check puts at risk here")
	} else if ways == nil && slices.ContainsFunc(r.answers, isSpared) {
		return "See to the other warnings first"
	}
	if ways == nil {
		return noRemedy
	}
	return strings.Join(ways, ". ")
}

func (r remedies) soundAnswers() []*selection.Procedure {
	return slices.DeleteFunc(slices.Clone(r.answers), r.findings.Endangers)
}

const noRemedy = "If the quality table shows a faulty sample, --exclude it; " +
	"otherwise no test allows for this here, so take those lists as rankings, to be confirmed"

// permute names the permutation test, if the design takes it.
func (r remedies) permute(can bool) string {
	if !can || r.spec.Test != stats.T {
		return ""
	}
	return r.flags(spec.New().With("test", stats.Permutation))
}

func (r remedies) forSpread(spread *assumptions.Spread) string {
	switch {
	case spread.Remedy != "":
		return r.choose(spread.Risks, r.flags(spec.New().With("variance", spread.Remedy)))
	case spread.CanWeigh:
		return r.choose(spread.Risks, r.flags(spec.New().With("sample-weights", true)))
	}
	return r.choose(spread.Risks, "")
}

func (r remedies) forLeverage(leverage *assumptions.Leverage) string {
	remedy := r.flags(spec.New().With("exclude", []string{leverage.Sample})) + " leaves it out. " +
		r.choose(leverage.Risks, r.permute(leverage.CanPermute))
	if leverage.Predictor == "" {
		return "More samples like it would help, and " + remedy
	}
	return fmt.Sprintf("A far value weighs less if the sheet has the logarithm of %s (add a constant first, if some "+
		"are 0), and %s", words.Quote(leverage.Predictor), remedy)
}

func (r remedies) forDepth(depth *assumptions.Depth) string {
	if depth.MinCount == 0 {
		return r.choose(depth.Risks, "")
	}
	return fmt.Sprintf("Leave such genes out with --min-count %v", depth.MinCount)
}

func (r remedies) forSkew(skew *assumptions.Skew) string {
	if skew.CanLog {
		return "Ratios must be logged first: add --transform log2"
	}
	return noRemedy
}

func (r remedies) forUneven(uneven *assumptions.Uneven) string {
	mend := ""
	switch {
	case uneven.CanBlock:
		mend = r.flags(spec.New().With("block", []string{uneven.Column})) + " in its place"
	case uneven.CanMerge:
		mend = r.flags(spec.New().With("merge-samples", uneven.Column)) + " in its place"
	}
	return r.choose(r.answers[:1], mend)
}

// forLevels says how to bring the samples to one level.
func (r remedies) forLevels() string {
	values := &r.findings.Values
	switch {
	case values.OnlyTransformed:
		return "Use --counts --normalize steady, with no transform"
	case values.CubeRoots:
		remedy := spec.New().With("transform", choices.Log2).With("normalize", choices.Steady)
		return "Only logarithms can be aligned by a shift, so in place of cube roots use " + r.flags(remedy) +
			", with an --offset that makes every value positive"
	}
	remedy := values.Remedy()
	var ways []string
	switch {
	case remedy.Normalize != "":
		ways = append(ways, "Use --normalize steady")
	case !values.CanAlign:
		ways = append(ways, "Too few genes have a value in every sample for --normalize steady; "+
			"it may work if you --exclude the samples that lack most")
	}
	if remedy.LFC > r.spec.LFC {
		if values.Bias.High != nil && values.CanAlign {
			ways = append(ways, "That leaves the weakly expressed genes "+driftPhrase(values.Bias.Low))
		}
		ways = append(ways, "Only the broad list of gxpipe run can withstand that, with "+r.flags(remedy.Without("normalize")))
	}
	return strings.Join(ways, ". ")
}
