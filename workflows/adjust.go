package workflows

import (
	"cmp"
	"context"
	"io"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/present"
	"github.com/gxpipe/gxpipe/internal/store"
)

// AdjustOptions are the options of Adjust: the Table, its columns P and Sign, the Method with its Alpha and Tuning,
// and the file Out. "go doc ./internal/adjust Options" describes each.
type AdjustOptions = adjust.Options

// StreamOptions are the options of Stream: the Method with its Alpha and Tuning, the planned number of Tests,
// and a header's columns P and Sign.
type StreamOptions = adjust.StreamOptions

// Tuning holds the options of the methods, a field for each flag: K for --k, SingleStep for --single-step, and so on.
// One that the chosen method does not use is refused.
type Tuning = adjust.Tuning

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
	rule, err := adjust.NewRule(opt)
	if err != nil {
		return nil, err
	}
	defer progress.Begin(ctx, "Applying the method "+rule.Method.Name).End()
	file := store.TableFile{Path: opt.Out, Format: opt.Format, Inputs: []string{opt.Table}}
	if rule.ConstantsFile() != "" {
		file.Inputs = append(file.Inputs, rule.ConstantsFile())
	}
	tests, err := readFitTests(ctx, rule, opt, file)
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

// readFitTests reads the table. It refuses one that is too large for out, or looks unfit and is not trusted.
func readFitTests(ctx context.Context, rule adjust.Rule, opt AdjustOptions, out store.TableFile) (*adjust.Tests, error) {
	reading := ingest.Options{Encoding: opt.Encoding, Decimal: opt.Decimal, Worksheet: opt.Worksheet}.WithContext(ctx)
	reading.CheckSize = out.CheckSize
	table, err := ingest.ReadTable(opt.Table, reading)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	tests, err := adjust.NewTests(table, rule, opt)
	if err != nil || opt.TrustTable {
		return tests, err
	}
	return tests, present.RefuseUnfit(tests)
}

// Stream decides p-values as they arrive, in constant memory. For each line it
// writes the line's fields, the level, the decision and, with a sign, the
// direction, separated by tabs, before it reads the next.
func Stream(ctx context.Context, opt StreamOptions, in io.Reader, out io.Writer) (*Selection, error) {
	streamed, err := adjust.Stream(ctx, opt, in, out)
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
