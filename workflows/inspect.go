package workflows

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/present"
)

// Inspect reads the input as Run would, and describes to w how it was understood.
// It proposes a design, and checks the samples and the sheet under that.
func Inspect(ctx context.Context, in Input, w io.Writer) error {
	return InspectDesign(ctx, in, Design{}, w)
}

// InspectDesign is like Inspect, and also shows the model's columns and contrasts. The design need not yet say what
// to test, so that a formula's coefficients can be looked up. If it does, and Run would refuse it, so does this.
func InspectDesign(ctx context.Context, in Input, design Design, w io.Writer) error {
	plan, err := newStudyPlan(in, design, Processing{})
	if err != nil {
		return err
	}
	if err := plan.resume(); err != nil {
		return err
	}
	open := study.OpenSamples
	if plan.request.Asks() {
		open = study.Open
	}
	opened, err := open(plan.files.WithContext(ctx), plan.request)
	if err != nil {
		return err
	}
	defer opened.Close()
	survey, err := evidence.TakeSurvey(ctx, opened.Input)
	if err != nil {
		return err
	}

	sheet := opened.SheetOfSamples()
	proposal := quality.Propose(sheet, survey)
	proposed := proposedRun(in, design, proposal)
	if sheet == nil && !design.OneSample {
		proposed.Samples = "SHEET"
	}
	rehearsal := present.Rehearsal{Command: proposed.Command()}
	tried, complete := opened.FillIn(study.Request(proposed.Design), plan.request)
	hasGroups := !design.lacksGroups() || proposal.Group.Column != ""
	if hasGroups && complete && opened.Input.CanOpenAgain() {
		rehearsal = rehearse(ctx, proposed, Design(tried))
	}
	if sheet != nil && design.lacksGroups() {
		rehearsal.Choice = &proposal
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err = io.WriteString(w, present.Inspection(opened, survey, rehearsal))
	return err
}

// lacksGroups reports whether the design names no column of groups, nor anything else to test.
func (d Design) lacksGroups() bool {
	return d.Group == "" && d.Formula == "" && !study.Request(d).Asks()
}

// proposedRun completes a design with a proposal, and with words in capitals for the user to fill in.
func proposedRun(in Input, design Design, proposal quality.Proposal) RunOptions {
	if design.lacksGroups() {
		design.Group = cmp.Or(proposal.Group.Column, "COLUMN")
		if !design.MergeCase && !design.KeepCase {
			design.MergeCase, design.KeepCase = proposal.Group.MergeCase, proposal.Group.KeepCase
		}
	}
	processing := proposal.Processing
	in.Missing = slices.Concat(in.Missing, processing.Missing)
	return RunOptions{
		Input:      in,
		Design:     Design(study.Request(design).WithPlaceholders()),
		Processing: Processing{Counts: processing.Counts, Transform: processing.Transform, Offset: processing.Offset},
		Output:     Output{Dir: "results"},
	}
}
