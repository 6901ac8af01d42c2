// Package quality checks a study against what the tests assume of it. Its findings are data, each with its remedy,
// which package present words. A finding never changes the analysis.
package quality

import (
	"context"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// Findings are what the checks found.
type Findings struct {
	Values  assumptions.Values
	Samples samples.Findings
	Errors  assumptions.Errors // They depend on the lists, and so are checked once those are made.

	unsound     bool    // An earlier stage has warned that no error rate holds.
	leastChange float64 // That of --lfc, up to which a bias does not harm the broad list.
}

// Check runs the checks that need no gene list.
func Check(ctx context.Context, e *evidence.Evidence, asked *spec.Spec) *Findings {
	f := &Findings{Values: assumptions.CheckValues(e, asked), unsound: e.Unsound, leastChange: asked.LFC}
	f.Samples = samples.Check(ctx, e, asked, f.Values.Scale == assumptions.Logged)
	return f
}

// CheckPermutation runs those that bear on gxpipe permute.
func CheckPermutation(e *evidence.Evidence, asked *spec.Spec) *Findings {
	return &Findings{Values: assumptions.CheckValues(e, asked), Errors: assumptions.CheckPermutation(e, asked)}
}

// Endangers reports whether any finding puts a list's error rate at risk.
func (f *Findings) Endangers(procedure *selection.Procedure) bool {
	bias := f.Values.Bias
	isBiased := bias != nil && (procedure.Role != selection.Broad || bias.Largest() > f.leastChange)
	return f.unsound || isBiased || f.Values.Scale != assumptions.Logged || f.Samples.EndangerAll() || f.Errors.Endanger(procedure)
}
