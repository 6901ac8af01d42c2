// Package adjust runs the catalog's procedures on p-values from anywhere: those of a whole table (Table),
// or those that arrive a line at a time (Stream).
package adjust

import (
	"cmp"
	"context"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
)

// Options are the options of Table.
type Options struct {
	Table   string
	Reading ingest.Options
	P, Sign string // Columns. Without P, both are recognised.
	Method  string
	Alpha   float64
	Tuning  Tuning
	Out     string        // Empty means standard output.
	Format  export.Format // Empty means that of Out's extension.

	TrustTable bool // Warn of a table that looks unfit, instead of refusing it.
}

// A Result says what Table or Stream found.
type Result struct {
	Method          string
	Tests, Selected int
	Guarantee       string // In words, with what it assumes.
	Remarks         remarks.Log
}

// A decision is what a method made of a table's tests.
type decision struct {
	outcome       *catalog.Outcome
	columns       []export.Column // The method's own, which follow p_adj, selected and direction.
	constantsFile string          // Where the critical values were read, if anywhere.
}

// Table runs a procedure on a table's p-values. It writes the table with the
// columns p_adj, selected and, if there is a sign, direction.
func Table(ctx context.Context, opt Options) (*Result, error) {
	opt.Alpha = cmp.Or(opt.Alpha, choices.DefaultAlpha)
	method, err := findMethod(opt.Method, opt.Alpha, opt.Tuning, anyMethod)
	if err != nil {
		return nil, err
	}
	if err := choices.Format.Check(string(opt.Format)); err != nil {
		return nil, err
	}
	opt.Reading = opt.Reading.WithContext(ctx)
	opt.Reading.CheckSize = store.TableFile{Path: opt.Out, Format: opt.Format}.CheckSize
	defer progress.Begin(ctx, "Applying the method "+method.Name).End()
	var log remarks.Log
	tests, err := readTests(opt, &log)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	inspect := &inspection{tests: tests, trusted: opt.TrustTable, log: &log}
	if err := inspect.checkWhole(opt.Tuning); err != nil {
		return nil, err
	}
	if err := inspect.checkSigns(opt.Sign != ""); err != nil {
		return nil, err
	}
	var decided decision
	if method == catalog.ThreeStep {
		decided, err = decideThreeStep(tests, opt, &log)
	} else {
		decided, err = decideRows(tests, method, opt, inspect, &log)
	}
	if err != nil {
		return nil, err
	}
	noteMissing(tests.p, &log)
	if err := write(ctx, tests, decided, opt, &log); err != nil {
		return nil, err
	}
	claimed := opt.Tuning
	if decided.outcome.Unmet {
		claimed.Gamma = 0
	}
	return &Result{
		Method:    method.Name,
		Tests:     series.Present(tests.p),
		Selected:  series.Count(decided.outcome.Selected, true),
		Guarantee: inspect.qualify(guarantee(method, opt.Alpha, claimed)),
		Remarks:   log,
	}, nil
}

func noteMissing(p []float64, log *remarks.Log) {
	missing := len(p) - series.Present(p)
	if missing > 0 {
		log.Notef("%s had no p-value, and did not count as tests", words.Count(missing, "row"))
	}
}
