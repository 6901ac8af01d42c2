package adjust

import (
	"cmp"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/screening"
)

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
