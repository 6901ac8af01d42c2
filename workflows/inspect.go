package workflows

import (
	"cmp"
	"context"
	"io"

	"github.com/gxpipe/gxpipe/internal/evidence"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/quality"
)

// Inspect reads the input as Run would, and describes to w how it was understood.
func Inspect(ctx context.Context, in Input, w io.Writer) error {
	if err := in.check(); err != nil {
		return err
	}
	input, err := in.files().Open()
	if err != nil {
		return err
	}
	defer input.Reader.Close()
	survey, err := evidence.TakeSurvey(ctx, input.Reader)
	if err != nil {
		return err
	}
	if input.Reader.Sheet == nil {
		in.Samples = "SHEET"
	}
	proposed := proposedRun(in, quality.Propose(input.Reader.Sheet, survey))
	_, err = io.WriteString(w, present.Inspection(input, survey, proposed.Command()))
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
