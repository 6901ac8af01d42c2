// Package adjust runs the catalog's procedures on p-values from anywhere: those of a whole table (NewTests, then
// Decide), or those that arrive a line at a time (Stream). What it finds is data, which package present words.
package adjust

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/screening"
)

// Tests are a table with a test in each row, and the rule that is to decide them.
type Tests struct {
	Rule            Rule
	Path            string
	Table           *ingest.Table
	PName, SignName string
	P               []float64 // NaN where a row has no test.
	Sign            []float64 // Nil if there is no such column, or it was recognised but has a SignFault.

	// What the table gives away:
	Recognised      *Recognised // Nil if the user named the p-values, or they are the only column.
	AlreadyAdjusted bool        // The p-values are not raw ones.
	Cut             Cut
	SignFault       SignFault
	Priorities      []Priority

	settings catalog.Settings
}

// A Decision is what a method made of a table's tests.
type Decision struct {
	Outcome *catalog.Outcome
	RanOut  bool // Somerville's step-up has fewer usable critical values than were asked for.

	// Only of the three-step procedure, whose result is by gene and contrast:
	ThreeStep      *hierarchical.Result
	Contrasts      int
	GeneOf, CellOf []int // By row. A cell is gene × Contrasts + contrast.
}

// NewTests takes from a table the columns that a rule needs, and looks for signs that its guarantee would be false.
func NewTests(table *ingest.Table, rule Rule, opt Options) (*Tests, error) {
	t := &Tests{Rule: rule, Path: table.File.Path, Table: table, PName: opt.P, SignName: opt.Sign}
	if err := t.readTests(); err != nil {
		return nil, err
	}
	if err := t.readSettings(); err != nil {
		return nil, err
	}
	t.Cut = t.findCut()
	t.SignFault = t.findSignFault()
	if t.SignFault.Cause != SignIsTested && opt.Sign == "" {
		t.Sign = nil
	}
	t.Priorities = t.priorities()
	return t, nil
}

// Decide applies the rule.
func (t *Tests) Decide() (*Decision, error) {
	method, settings := t.Rule.Method, t.settings
	if method == catalog.ThreeStep {
		return decideThreeStep(t)
	}
	if file := t.Rule.ConstantsFile(); file != "" {
		var err error
		settings.Somerville.Constants, err = ReadConstants(file)
		if err != nil {
			return nil, err
		}
	}
	outcome, err := method.Apply(t.P, settings)
	if err != nil {
		return nil, refusal.Errorf("--method %s: %w", method.Name, err)
	}
	return &Decision{Outcome: outcome, RanOut: t.ranOut(outcome.Stepwise)}, nil
}

// readSettings completes the rule's settings with the columns of --weights and --by.
func (t *Tests) readSettings() error {
	untested := func(row int) bool { return math.IsNaN(t.P[row]) }
	weight := cellRule{
		wants:  "a weight, which must be finite and not negative",
		allows: func(row int, w float64) bool { return untested(row) || (w >= 0 && !math.IsInf(w, 1)) },
	}
	by := cellRule{
		wants:  "a number, which every test needs for its place in the order",
		allows: func(row int, key float64) bool { return untested(row) || !math.IsNaN(key) },
	}
	if t.Rule.WeighsByColumn() {
		by = weight
	}
	t.settings = t.Rule.settings()
	var err error
	t.settings.Weights, err = t.numbers("weights", t.Rule.Tuning.Weights, weight)
	if err != nil {
		return err
	}
	t.settings.By, err = t.numbers("by", t.Rule.Tuning.By, by)
	return err
}

// CriticalColumn is the column of critical values in a file of constants.
const CriticalColumn = "critical_value"

// IsSomerville reports whether the method is Somerville's.
func (r Rule) IsSomerville() bool { return r.Method.Uses("print-constants") }

// ConstantsFile returns the file of critical values that --constants names, or "" if it names none.
func (r Rule) ConstantsFile() string {
	if !r.IsSomerville() || r.Tuning.Constants == choices.BH {
		return ""
	}
	return r.Tuning.Constants
}

// ReadConstants reads critical values from a file's only column, or from the one that --print-constants writes.
func ReadConstants(path string) ([]float64, error) {
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		return nil, err
	}
	index := 0
	if len(table.Columns) > 1 {
		index, err = table.Find(CriticalColumn)
		if err != nil {
			return nil, err
		}
	}
	constants, err := table.Numbers(index)
	if err != nil {
		return nil, err
	}
	if len(constants) == 0 || slices.Max(constants) < 1 {
		return nil, refusal.Errorf(
			"%s: the constants must be critical values of the statistic, such as 4.2, and not p-values", path)
	}
	return constants, nil
}

// ranOut reports whether the critical values that were computed for a step-up's FDR ended early.
func (t *Tests) ranOut(stepwise *screening.Stepwise) bool {
	const defaultUnique = 300 // The distinct critical values, without --unique.
	tuning := t.Rule.Tuning
	computedForFDR := tuning.Constants == "" && tuning.K == 0 && tuning.Steps == 0
	if !tuning.StepUp || !computedForFDR || len(stepwise.Critical) == 0 {
		return false
	}
	steps := len(stepwise.Critical)
	wanted := min(series.Present(t.P), cmp.Or(tuning.Unique, defaultUnique))
	return steps < wanted && stepwise.Critical[steps-1] > tuning.MCV
}
