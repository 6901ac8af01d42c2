package workflows

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/screening"
)

const criticalColumn = "critical_value"

// prepareSomerville reads the constants, if they come from a file.
func (a *adjustment) prepareSomerville(s *catalog.Settings) (err error) {
	if a.PrintConstants != "" && a.PrintConstants == cmp.Or(a.Out, "-") {
		return refusal.Errorf("--print-constants and --out name the same place; give each its own")
	}
	if a.DF > 0 && !math.IsInf(a.DF, 1) {
		a.warnf("--df means ONE variance estimate that all statistics share. Per-gene t statistics have one each, " +
			"and for them these critical values do not keep the error rate; leave --df out")
	}
	if s.Somerville.BH = a.Constants == "bh"; a.Constants != "" && !s.Somerville.BH {
		a.inputs = append(a.inputs, a.Constants)
		s.Somerville.Constants, err = readConstants(a.Constants)
	}
	return err
}

// readConstants reads critical values from a file's only column, or from the one that --print-constants writes.
func readConstants(path string) ([]float64, error) {
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		return nil, err
	}
	column := 0
	if len(table.Columns) > 1 {
		if column, err = table.Find(criticalColumn); err != nil {
			return nil, err
		}
	}
	constants, err := table.Numbers(column)
	if err == nil && (len(constants) == 0 || slices.Max(constants) < 1) {
		return nil, refusal.Errorf("%s: the constants must be critical values of the statistic, such as 4.2, and not p-values", path)
	}
	return constants, err
}

func (a *adjustment) reviewSomerville(s *screening.Stepwise, tests int) {
	steps := len(s.Critical)
	if steps > 0 {
		a.notef("%s, with critical values from %.4g (p = %.3g) down to %.4g (p = %.3g)",
			words.Count(steps, "step"), s.Critical[0], s.Levels[0], s.Critical[steps-1], s.Levels[steps-1])
	}
	if a.StepUp && a.Constants == "" && a.K+a.Steps == 0 && steps < min(tests, cmp.Or(a.Unique, 300)) && s.Critical[steps-1] > a.MCV {
		a.warnf("step-up critical values that keep the FDR are usable only for %s here; the step-down, or --constants bh, goes further", words.Count(steps, "step"))
	}
	if a.PrintConstants != "" {
		a.extra = func(ctx context.Context) error {
			return writeTable(ctx, &export.Table{Rows: steps, Columns: []export.Column{
				export.Integer("step", func(j int) (int, bool) { return j + 1, true }),
				export.Exact(criticalColumn, func(j int) float64 { return s.Critical[j] }),
				numbers("critical_p", s.Levels),
			}}, a.PrintConstants, "", append(a.inputs, a.Out), &a.Remarks)
		}
	}
}
