package workflows

import (
	"context"
	"io"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// Inspect reads the input as Run would, and describes to w how it was understood.
// It proposes a design, and checks the samples and the sheet under that.
func Inspect(ctx context.Context, in Input, w io.Writer) error {
	return InspectDesign(ctx, in, Design{}, w)
}

// InspectDesign is like Inspect, and also shows the model's columns and contrasts. The design need not yet say what
// to test, so that a formula's coefficients can be looked up. If it does, and Run would refuse it, so does this.
func InspectDesign(ctx context.Context, in Input, design Design, w io.Writer) error {
	s := spec.From(RunOptions{Input: in, Design: design})
	data, err := open(ctx, s, dataset.Limits{})
	if err != nil {
		return err
	}
	defer data.Close()
	data.Keep()
	build := study.OfSamples
	if s.Asks() {
		build = study.New
	}
	compared, err := build(data, s)
	if err != nil {
		return present.Explained(err)
	}
	survey, err := evidence.TakeSurvey(ctx, data)
	if err != nil {
		return err
	}
	proposal := analysis.Propose(ctx, data, compared, survey, s)
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err = io.WriteString(w, present.Inspection(data, compared, survey, proposal))
	return err
}
