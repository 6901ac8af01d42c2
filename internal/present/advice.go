package present

import (
	"fmt"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// advice says which list to prefer, and what would find more.
func (r *Run) advice() string {
	if !quality.WantsModeration(r.Results) {
		return r.preferredList()
	}
	variance := stats.Moderated
	if r.Processing.Counts {
		variance = stats.Trend
	}
	return r.preferredList() + fmt.Sprintf(" In so small a study each gene's own variance is too uncertain to find much: "+
		"with --variance %s, the broad list is often several times as long.", variance)
}

func (r *Run) preferredList() string {
	switch ways := r.remedies(); len(ways.soundAnswers()) {
	case 0:
		return "See to the warnings before you use any list."
	case len(ways.answers):
	default:
		return "Use " + listNames(ways.soundAnswers()) + ": a warning puts the other at risk."
	}
	if r.Results.Resampled() == nil {
		return "Without draws there is no short list and no bound. " +
			"The ordered list that holds for correlated genes is " + selection.KFWERAnyDependence.Name + "."
	}
	const tooManyToFollowUp = 2000
	k, longest := r.Results.Rules.K, 0
	for _, called := range r.Results.List(selection.KFWERResampled).Calls {
		longest = max(longest, len(called))
	}
	tests := r.Results.Rules.Tests
	broadIsEmpty := r.Results.List(selection.MDFDR).GenesCalled() == 0
	switch {
	case broadIsEmpty && longest < k:
		return "Neither list shows a change. That is no proof that there is none: the study may be too small."
	case broadIsEmpty:
		return fmt.Sprintf("Use the short list. It can have genes where the broad one has none, "+
			"because it allows up to %s however short it is.", words.Count(k-1, "false call"))
	case longest > tooManyToFollowUp && tests.LFC == 0 && tests.Test == stats.T:
		return "So many genes change that both lists are long. Each has its surest genes first; " +
			"to keep the broad list to changes of more than twofold, on a log2 scale, give --lfc 1."
	}
	return "Use the broad list to describe the change, and the short one to choose genes to follow up."
}

// powerRemarks warn where the study's size leaves a guarantee empty, or a list no chance.
func (r *Run) powerRemarks() remarks.Log {
	var log remarks.Log
	rules, steps := r.Results.Rules, r.Results.ThreeStep()
	if steps.M == 0 {
		log.Warnf("none of the %s could be tested; the status column of the gene table says why",
			words.Count(r.Results.Genes(), "gene"))
		return log
	}
	if rules.K > steps.M {
		log.Warnf("k = %d is more than the %s, so the k-FWER says nothing; choose a smaller --k",
			rules.K, words.Count(steps.M, "tested gene"))
	}
	discrete := rules.Tests.Test != stats.T
	if discrete && steps.R == 0 {
		smallest := sorted.Quantile(sorted.Values(r.Results.Tests.P), 0)
		if smallest > rules.Alpha/float64(steps.M) {
			log.Warnf("the smallest p-value is %.2g. With few samples or permutations --test %s cannot go much lower, "+
				"so the three-step procedure selects genes only if many reach it; see the k-FWER lists",
				smallest, rules.Tests.Test)
		}
	}
	return log
}
