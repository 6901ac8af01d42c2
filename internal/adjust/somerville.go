package adjust

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/column"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/screening"
)

const (
	criticalColumn = "critical_value"
	defaultUnique  = 300 // The distinct critical values, without --unique.
)

func isSomerville(method *catalog.Procedure) bool { return method.Uses("print-constants") }

// constantsFile returns the file of critical values that --constants names, or "" if it names none.
func (t Tuning) constantsFile(method *catalog.Procedure) string {
	if !isSomerville(method) || t.Constants == choices.BH {
		return ""
	}
	return t.Constants
}

// prepareSomerville checks the options of Somerville's method, and returns the constants if they come from a file.
func prepareSomerville(method *catalog.Procedure, opt Options, log *remarks.Log) ([]float64, error) {
	if opt.Tuning.PrintConstants == cmp.Or(opt.Out, "-") {
		return nil, refusal.Errorf("--print-constants and --out name the same place; give each its own")
	}
	if opt.Tuning.DF > 0 && !math.IsInf(opt.Tuning.DF, 1) {
		log.Warnf("--df means ONE variance estimate that all statistics share. Per-gene t statistics have one each, " +
			"and for them these critical values do not keep the error rate; leave --df out")
	}
	path := opt.Tuning.constantsFile(method)
	if path == "" {
		return nil, nil
	}
	return ReadConstants(path)
}

// ReadConstants reads critical values from a file's only column, or from the one that --print-constants writes.
func ReadConstants(path string) ([]float64, error) {
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		return nil, err
	}
	index := 0
	if len(table.Columns) > 1 {
		index, err = table.Find(criticalColumn)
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

// reviewSomerville describes the critical values, and warns if those of a step-up ran out early.
func reviewSomerville(stepwise *screening.Stepwise, tests int, tuning Tuning, log *remarks.Log) {
	steps := len(stepwise.Critical)
	if steps == 0 {
		return
	}
	last := steps - 1
	log.Notef("%s, with critical values from %.4g (p = %.3g) down to %.4g (p = %.3g)", words.Count(steps, "step"),
		stepwise.Critical[0], stepwise.Levels[0], stepwise.Critical[last], stepwise.Levels[last])

	computedForFDR := tuning.Constants == "" && tuning.K == 0 && tuning.Steps == 0
	ranOut := steps < min(tests, cmp.Or(tuning.Unique, defaultUnique)) && stepwise.Critical[last] > tuning.MCV
	if tuning.StepUp && computedForFDR && ranOut {
		log.Warnf("step-up critical values that keep the FDR are usable only for %s here; "+
			"the step-down, or --constants bh, goes further", words.Count(steps, "step"))
	}
}

// constantsTable is what --print-constants writes.
func constantsTable(stepwise *screening.Stepwise) *export.Table {
	return &export.Table{Rows: len(stepwise.Critical), Columns: []export.Column{
		column.Count("step", func(row int) int { return row + 1 }),
		export.Exact(criticalColumn, func(row int) float64 { return stepwise.Critical[row] }),
		column.Numbers("critical_p", stepwise.Levels),
	}}
}
