package workflows

import (
	"cmp"
	"context"
	"io"

	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/quality"
	"github.com/gxpipe/gxpipe/internal/study"
)

// Inspect reads the input as Run would, and describes to w how it was understood.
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
	open := study.OpenSamples
	if plan.request.Asks() {
		open = study.Open
	}
	opened, err := open(plan.files, plan.request)
	if err != nil {
		return err
	}
	defer opened.Close()
	input := opened.Input
	survey, err := evidence.TakeSurvey(ctx, input.Reader)
	if err != nil {
		return err
	}
	if input.Reader.Sheet == nil {
		in.Samples = "SHEET"
	}
	proposed := proposedRun(in, quality.Propose(input.Reader.Sheet, survey))
	if design.Group != "" || design.Formula != "" || plan.request.Asks() {
		proposed.Design = Design(plan.request.WithPlaceholders())
	}
	_, err = io.WriteString(w, present.Inspection(opened, survey, proposed.Command()))
	return err
}

// proposedRun returns a proposal as options, with words in capitals for the user to fill in.
func proposedRun(in Input, proposal quality.Proposal) RunOptions {
	processing := proposal.Processing
	return RunOptions{
		Input:      in,
		Design:     Design{Group: cmp.Or(proposal.Group, "COLUMN"), Reference: "LEVEL"},
		Processing: Processing{Counts: processing.Counts, Transform: processing.Transform, Offset: processing.Offset},
		Output:     Output{Dir: "results"},
	}
}
