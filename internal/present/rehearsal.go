package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A Rehearsal is a command to start from, and what came of trying it.
type Rehearsal struct {
	Command  string
	Choice   *quality.Proposal  // How the column of groups was chosen. Nil if the flags name it, or there is no sheet.
	Refusal  error              // Why run would refuse it, if it would.
	Evidence *evidence.Evidence // Nil if it was not tried, or refused.
	Findings *quality.Findings  // Likewise. They are of the command as it stands,
	Adopted  []quality.Term     // which has these terms because of earlier findings,
	Aligned  bool               // and likewise --normalize steady.
}

func (r Rehearsal) remarks() remarks.Log {
	var log remarks.Log
	if r.Choice != nil {
		explainChoice(r.Choice, &log)
	}
	if r.Findings == nil {
		isOpen := r.Choice != nil && r.Choice.Group.Column == ""
		if r.Refusal == nil && !isOpen {
			log.Notef("the samples were not checked: that needs a sheet with groups, and files that can be read twice")
		}
		return log
	}
	log.Add(r.Evidence.Remarks)
	for _, term := range r.Adopted {
		reason := fmt.Sprintf("explains about %.0f%% of the variance within the groups", 100*term.Share)
		if math.IsNaN(term.Share) {
			reason = "is largely confounded with the groups"
		} else if term.Share == 0 {
			reason = "names subjects with one sample in each group"
		}
		log.Notef("the command below has %s, since that column %s",
			words.Command(string(term.Adjustment), term.Column), reason)
		if term.Factorial {
			log.Notef("if you ask whether the groups' effect differs between the levels of %s, give %s in its place",
				words.Quote(term.Column), words.Command("--across", term.Column, "--interaction"))
		}
	}
	if r.Aligned {
		log.Notef("the command below has --normalize steady, since even the steadiest genes differ in level between samples")
	}
	found := StudyRemarks(r.Findings, r.Evidence.Design.Model(), stats.Options{})
	warnOfLevels(remedies{findings: r.Findings}, &found)
	warnOfFew(quality.CheckReplicates(r.Evidence.Design), &found)
	isQuiet := r.Findings.AllChecked && len(found.Warnings) == 0
	unsettled := r.Findings.Unsettled(r.Evidence)
	switch {
	case r.Findings.AllChecked && unsettled != nil:
		log.Notef("the study is too small to show that the model can do without %s. If you expect an effect of such "+
			"a column, give it to --block, or to --covariate if it is an amount", words.List(unsettled))
	case isQuiet && quality.IsSmall(r.Evidence):
		log.Notef("for the command below, the checks flag no sample; but in a study so small they miss many faults")
	case isQuiet && r.Findings.Omitted == nil && r.Findings.Confounders == nil:
		log.Notef("for the command below, the checks flag no sample, and find no column that the model lacks")
	case !r.Findings.AllChecked && r.Findings.Scale == quality.Logged:
		log.Notef("too few genes vary to check for wrong labels, duplicates, or a column that the model lacks")
	}
	log.Add(found)
	return log
}

// explainChoice says why a column is proposed for the groups, or else which ones there are to choose from.
func explainChoice(proposal *quality.Proposal, log *remarks.Log) {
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

func describeCandidate(candidate quality.Candidate) string {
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
