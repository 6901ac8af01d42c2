package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// remedies word what to do about a broken assumption. They name only flags that the design accepts and the run lacks.
type remedies struct {
	findings *quality.Findings
	tests    stats.Options
	answers  []string // The run's broad and short lists. gxpipe permute has neither.
}

// choose puts together the ways out of a fault: the flags that mend the broad list if it needs that, which may be
// empty, and the answers that no finding puts at risk.
func (r remedies) choose(risks quality.Risks, mend string) string {
	if r.findings.Assumptions.Few != nil {
		return "More replicates must come first"
	}
	var ways []string
	switch {
	case mend == "":
	case r.answers == nil:
		ways = append(ways, "With the broad list of gxpipe run, "+mend)
	case risks.Has(selection.MDFDR.Name):
		ways = append(ways, "For the broad list, "+mend)
	}
	if sound := r.soundAnswers(); len(sound) > 0 {
		ways = append(ways, "Use "+listNames(sound)+", which no check puts at risk here")
	} else if ways == nil && slices.ContainsFunc(r.answers, func(list string) bool { return !risks.Has(list) }) {
		return "See to the other warnings first"
	}
	if ways == nil {
		return noRemedy
	}
	return strings.Join(ways, ". ")
}

func (r remedies) soundAnswers() []string {
	return slices.DeleteFunc(slices.Clone(r.answers), r.findings.Endangers)
}

const noRemedy = "If the quality table shows a faulty sample, --exclude it; " +
	"otherwise no test allows for this here, so take those lists as rankings, to be confirmed"

// permute names the permutation test, if the design takes it, with what has to go for it.
func (r remedies) permute(can bool) string {
	switch {
	case !can || r.tests.Test != stats.T:
		return ""
	case r.tests.LFC > 0 || r.tests.Variance != stats.Pooled:
		return "use --test permutation, with no choice of --lfc or of the t test's estimate"
	}
	return "use --test permutation"
}

func (r remedies) forSpread(spread *quality.Spread) string {
	use := "use "
	if r.answers != nil && r.tests.Test != stats.T {
		use += "--test t "
	}
	switch {
	case spread.Remedy != "":
		return r.choose(spread.Risks, use+"--variance "+string(spread.Remedy))
	case spread.CanWeigh:
		return r.choose(spread.Risks, use+"--sample-weights")
	}
	return r.choose(spread.Risks, "")
}

func (r remedies) forTails(tails *quality.Tails) string {
	return r.choose(tails.Risks, r.permute(tails.CanPermute))
}

func (r remedies) forLeverage(leverage *quality.Leverage) string {
	remedy := words.Printable(words.Command("--exclude", leverage.Sample)) + " leaves it out. " +
		r.choose(leverage.Risks, r.permute(leverage.CanPermute))
	if leverage.Predictor == "" {
		return "More samples like it would help, and " + remedy
	}
	return fmt.Sprintf("A far value weighs less if the sheet has the logarithm of %s (add a constant first, if some "+
		"are 0), and %s", words.Quote(leverage.Predictor), remedy)
}

func (r remedies) forDepth(depth *quality.Depth) string {
	if depth.MinCount == 0 {
		return r.choose(depth.Risks, "")
	}
	return fmt.Sprintf("Leave such genes out with --min-count %v", depth.MinCount)
}

func (r remedies) forSkew(skew *quality.Skew) string {
	if skew.CanLog {
		return "Ratios must be logged first: add --transform log2"
	}
	return noRemedy
}

func (r remedies) forUneven(uneven *quality.Uneven) string {
	mend := ""
	switch {
	case uneven.CanBlock:
		mend = "use " + words.Printable(words.Command("--block", uneven.Column)) + " in its place"
	case uneven.CanMerge:
		mend = "use " + words.Printable(words.Command("--merge-samples", uneven.Column)) + " in its place"
	}
	return r.choose(quality.Risks{selection.MDFDR.Name}, mend)
}
