package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/quality"
	"github.com/gxpipe/gxpipe/stats"
)

// A Rehearsal is a command to start from, and what came of trying it.
type Rehearsal struct {
	Command  string
	Refusal  error              // Why run would refuse it, if it would.
	Evidence *evidence.Evidence // Nil if it was not tried, or refused.
	Findings *quality.Findings  // Likewise. They are of the command as it stands,
	Adopted  []quality.Term     // which has these terms because of earlier findings.
}

func (r Rehearsal) remarks() remarks.Log {
	var log remarks.Log
	if r.Findings == nil {
		if r.Refusal == nil {
			log.Notef("the samples were not checked: that needs a sheet with groups, and files that can be read twice")
		}
		return log
	}
	log.Add(r.Evidence.Remarks)
	for _, term := range r.Adopted {
		reason := fmt.Sprintf("explains about %.0f%% of the variance within the groups", 100*term.Share)
		if math.IsNaN(term.Share) {
			reason = "is largely confounded with the groups"
		}
		log.Notef("the command below has %s, since that column %s",
			words.Command(string(term.Adjustment), term.Column), reason)
		if term.Adjustment == quality.AsBlock && !math.IsNaN(term.Share) {
			log.Notef("if you ask whether the groups' effect differs between the levels of %s, give %s in its place",
				words.Quote(term.Column), words.Command("--across", term.Column, "--interaction"))
		}
	}
	found := StudyRemarks(r.Findings, r.Evidence.Design.Model(), stats.Options{})
	switch {
	case r.Findings.AllChecked && len(found.Warnings) == 0:
		log.Notef("for the command below, the checks flag no sample, and find no column that the model lacks")
	case !r.Findings.AllChecked && r.Findings.Scale == quality.Logged:
		log.Notef("too few genes vary to check for wrong labels, duplicates, or a column that the model lacks")
	}
	log.Add(found)
	return log
}
