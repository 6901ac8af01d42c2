package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A rehearsal is a proposal, with the methods that word it.
type rehearsal analysis.Proposal

func (r rehearsal) remarks() remarks.Log {
	var log remarks.Log
	if r.Choice != nil {
		explainChoice(r.Choice, &log)
	}
	if r.Result == nil {
		isOpen := r.Choice != nil && r.Choice.Group.Column == ""
		if r.Refusal == nil && !isOpen {
			log.Notef("the samples were not checked: that needs a sheet with groups")
		}
		return log
	}
	log.Add(Gathering(r.Result.Evidence, r.Result.Spec))
	r.explainAdditions(&log)

	e, checked := r.Result.Evidence, &r.Result.Findings.Samples
	found := (*Run)(r.Result).findingRemarks()
	isQuiet := checked.AllChecked && len(found.Warnings) == 0
	switch unsettled := checked.Unsettled(e); {
	case checked.AllChecked && unsettled != nil:
		log.Notef("the study is too small to show that the model can do without %s. If you expect an effect of such "+
			"a column, give it to --block, or to --covariate if it is an amount", words.List(unsettled))
	case isQuiet && samples.IsSmall(e):
		log.Notef("for the command below, the checks flag no sample; but in a study so small they miss many faults")
	case isQuiet && checked.Omitted == nil && checked.Confounders == nil:
		log.Notef("for the command below, the checks flag no sample, and find no column that the model lacks")
	case !checked.AllChecked && r.Result.Findings.Values.Scale == assumptions.Logged:
		log.Notef("too few genes vary to check for wrong labels, duplicates, or a column that the model lacks")
	}
	log.Add(found)
	return log
}

func (r rehearsal) explainAdditions(log *remarks.Log) {
	for _, term := range r.Adopted {
		reason := fmt.Sprintf("explains about %.0f%% of the variance within the groups", 100*term.Share)
		if math.IsNaN(term.Share) {
			reason = "is largely confounded with the groups"
		} else if term.Share == 0 {
			reason = "names subjects with one sample in each group"
		}
		log.Notef("the command below has %s, since that column %s", words.Command(string(term.Adjustment), term.Column), reason)
		if term.Factorial {
			log.Notef("if you ask whether the groups' effect differs between the levels of %s, give %s in its place",
				words.Quote(term.Column), words.Command("--across", term.Column, "--interaction"))
		}
	}
	if r.Aligned != nil {
		log.Notef("the command below has %s, since even the steadiest genes differ in level between samples",
			words.Command(r.Aligned.Arguments()...))
	}
}

// explainChoice says why a column is proposed for the groups, or else which ones there are to choose from.
func explainChoice(proposal *samples.Proposal, log *remarks.Log) {
	var others []string
	for _, candidate := range proposal.Candidates {
		if candidate.Column != proposal.Group.Column {
			others = append(others, describeCandidate(candidate))
		}
	}
	const again = "Give --group COLUMN to inspect, and it checks the samples and the other columns too"
	switch {
	case proposal.Candidates == nil:
		log.Notef("no column of the sheet looks like groups with replicates. " + again)
	case proposal.Group.Column == "":
		log.Notef("the sheet does not make clear which column holds the groups: it could be %s. "+again, words.Or(others))
	case others == nil:
		log.Notef("the command below takes the groups from %s", describeCandidate(proposal.Group))
	default:
		log.Notef("the command below takes the groups from %s, and not from %s",
			describeCandidate(proposal.Group), words.Or(others))
	}
}

func describeCandidate(candidate samples.Candidate) string {
	name := words.Quote(candidate.Column)
	switch {
	case candidate.Subjects:
		return name + " (which looks like subjects)"
	case candidate.Control != "":
		return name + " (where " + words.Quote(candidate.Control) + " looks like a control)"
	case candidate.Declared:
		return name + " (a declared factor)"
	}
	return name
}
