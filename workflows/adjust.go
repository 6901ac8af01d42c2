package workflows

import (
	"cmp"
	"context"
	"io"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
)

// AdjustOptions are the options of Adjust.
type AdjustOptions struct {
	Table                        string
	Encoding, Decimal, Worksheet string
	P, Sign                      string // Columns. Without P, both are recognised.
	Method                       string
	Alpha                        float64
	Tuning
	Out    string        // Empty means standard output.
	Format export.Format // Empty means that of Out's extension.

	// TrustTable goes on with a table that looks unfit: one that is cut to its best rows, is in the order of its
	// results, or has p-values that do not suit its order or its signs. Adjust then warns instead of refusing.
	TrustTable bool
}

// StreamOptions are the options of Stream.
type StreamOptions struct {
	Method string
	Tests  int // The planned number of p-values.
	Alpha  float64
	// With P, the first line is a header, and P, Sign and Weights name its columns.
	// Without it, a line is "p", "id p" or "id p sign".
	P, Sign string
	Tuning
}

// Tuning holds the options of the methods, a field for each flag: K for --k, SingleStep for --single-step, and so on.
// One that the chosen method does not use is refused. "go doc ./internal/adjust Tuning" lists them.
type Tuning adjust.Tuning

// A Selection says what Adjust or Stream found.
type Selection struct {
	Method          string
	Tests, Selected int
	Guarantee       string // In words, with what it assumes.
	Remarks
}

// Adjust runs a procedure on a table's p-values. It writes the table with the
// columns p_adj, selected and, if there is a sign, direction.
func Adjust(ctx context.Context, opt AdjustOptions) (*Selection, error) {
	asked := adjust.Options{Method: opt.Method, Alpha: opt.Alpha, P: opt.P, Sign: opt.Sign, Tuning: adjust.Tuning(opt.Tuning)}
	rule, err := adjust.NewRule(asked)
	sameFile := refusal.If(opt.PrintConstants == cmp.Or(opt.Out, "-"),
		"--print-constants and --out name the same place; give each its own")
	if err := cmp.Or(err, choices.Format.Check(string(opt.Format)), sameFile); err != nil {
		return nil, err
	}
	defer progress.Begin(ctx, "Applying the method "+rule.Method.Name).End()
	file := store.TableFile{Path: opt.Out, Format: opt.Format, Inputs: []string{opt.Table}}
	if rule.ConstantsFile() != "" {
		file.Inputs = append(file.Inputs, rule.ConstantsFile())
	}
	reading := ingest.Options{Encoding: opt.Encoding, Decimal: opt.Decimal, Worksheet: opt.Worksheet}.WithContext(ctx)
	reading.CheckSize = file.CheckSize
	read, err := ingest.ReadTable(opt.Table, reading)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	tests, err := adjust.NewTests(read, rule, asked)
	if err == nil && !opt.TrustTable {
		err = present.RefuseUnfit(tests)
	}
	if err != nil {
		return nil, err
	}
	decided, err := tests.Decide()
	if err != nil {
		return nil, err
	}

	log := present.AdjustRemarks(tests, decided)
	table := present.AdjustedTable(tests, decided, file.ChosenFormat(), &log)
	err = file.Write(ctx, table, &log)
	if err == nil && opt.PrintConstants != "" {
		constants := store.TableFile{Path: opt.PrintConstants, Inputs: append(file.Inputs, opt.Out)}
		err = constants.Write(ctx, present.ConstantsTable(decided.Outcome.Stepwise), &log)
	}
	if err != nil {
		return nil, err
	}
	return &Selection{
		Method:    rule.Method.Name,
		Tests:     series.Present(tests.P),
		Selected:  series.Count(decided.Outcome.Selected, true),
		Guarantee: present.AdjustGuarantee(tests, decided),
		Remarks:   Remarks(log),
	}, nil
}

// Stream decides p-values as they arrive, in constant memory. For each line it
// writes the line's fields, the level, the decision and, with a sign, the
// direction, separated by tabs, before it reads the next.
func Stream(ctx context.Context, opt StreamOptions, in io.Reader, out io.Writer) (*Selection, error) {
	asked := adjust.Options{Method: opt.Method, Alpha: opt.Alpha, P: opt.P, Sign: opt.Sign, Tuning: adjust.Tuning(opt.Tuning)}
	streamed, err := adjust.Stream(ctx, adjust.StreamOptions{Options: asked, Tests: opt.Tests}, in, out)
	if err != nil {
		return nil, err
	}
	return &Selection{
		Method:    streamed.Rule.Method.Name,
		Tests:     streamed.Tests,
		Selected:  streamed.Selected,
		Guarantee: present.StreamGuarantee(streamed),
		Remarks:   Remarks(present.StreamRemarks(streamed)),
	}, nil
}
