package analysis

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/samples"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// A Proposal is a command to start from, and what came of trying it.
type Proposal struct {
	Spec    *spec.Spec        // It may have words in capitals, to be filled in.
	Choice  *samples.Proposal // How the column of groups was chosen. Nil if the flags name it, or there is no sheet.
	Refusal error             // Why run would refuse it, if it would.
	Result  *Result           // Nil if it was not tried, or refused.

	// What the command has because of earlier findings:
	Adopted []samples.Term
	Aligned *spec.Spec // It may be nil.
}

// Propose completes the given options from the sheet and the values, and tries the run that they make.
// It tries that again with the terms that the checks call for, and then with their remedy for the samples' levels.
func Propose(ctx context.Context, data *dataset.Dataset, s *study.Study, survey *evidence.Survey, given *spec.Spec) Proposal {
	scale := assumptions.ProposeScale(survey)
	if scale.Missing != nil {
		data = data.WithZerosMissing()
	}
	best := withGroups(given.Then(scale, spec.Preparing).With("out", "results"), s)
	standIn := standInFor(best.Spec, data, s)
	switch {
	case given.Asks():
	case given.Formula != "":
		best.Spec = best.Spec.With("contrast", []string{"NAME=COEFFICIENT"})
	default:
		best.Spec = best.Spec.With("reference", "LEVEL")
	}
	if standIn == nil {
		return best
	}

	try := func(proposed *spec.Spec) (*Result, error) {
		trial := proposed.Overridden(standIn).With("draws", 0).With("no-report", true)
		if err := trial.Check(); err != nil {
			return nil, err
		}
		return Run(ctx, data, trial)
	}
	adopt := func(proposed *spec.Spec) bool {
		result, err := try(proposed)
		if err == nil {
			best.Spec, best.Result = proposed, result
		}
		return err == nil
	}
	if best.Result, best.Refusal = try(best.Spec); best.Refusal != nil {
		return best
	}
	if terms := best.Result.Findings.Samples.Terms(); terms != nil && adopt(withTerms(best.Spec, terms)) {
		best.Adopted = terms
	}
	if remedy := best.Result.Findings.Values.Remedy(); remedy != nil && remedy.Arguments() != nil {
		if adopt(best.Spec.Overridden(remedy)) {
			best.Aligned = remedy
		}
	}
	return best
}

// withGroups proposes a column of groups, unless the options name one or something else to test.
func withGroups(proposed *spec.Spec, s *study.Study) Proposal {
	sheet := s.SheetOfSamples()
	if sheet == nil && !proposed.OneSample {
		proposed = proposed.With("samples", "SHEET")
	}
	if proposed.Group != "" || proposed.Formula != "" || proposed.Asks() {
		return Proposal{Spec: proposed}
	}
	choice := samples.Propose(sheet)
	proposed = proposed.With("group", cmp.Or(choice.Group.Column, "COLUMN"))
	switch {
	case proposed.MergeCase || proposed.KeepCase:
	case choice.Group.MergeCase:
		proposed = proposed.With("merge-case", true)
	case choice.Group.KeepCase:
		proposed = proposed.With("keep-case", true)
	}
	if sheet == nil {
		return Proposal{Spec: proposed}
	}
	return Proposal{Spec: proposed, Choice: &choice}
}

// standInFor returns some reference or contrast with which a proposal can be tried, or nil if there is none.
func standInFor(proposed *spec.Spec, data *dataset.Dataset, s *study.Study) *spec.Spec {
	switch {
	case proposed.Asks():
		return spec.New()
	case data.Sheet == nil:
		return nil
	case proposed.Formula != "":
		columns := s.Model.Matrix.Columns
		return spec.New().With("contrast", []string{"last=" + columns[len(columns)-1].Name})
	}
	column, err := data.Sheet.Find(proposed.Group)
	if err != nil {
		return nil
	}
	levels := slices.Concat(proposed.Levels, series.Pick(data.Sheet.Columns[column].Values, s.Columns))
	if levels = slices.DeleteFunc(levels, names.Missing); len(levels) == 0 {
		return nil
	}
	return spec.New().With("reference", levels[0])
}

func withTerms(s *spec.Spec, terms []samples.Term) *spec.Spec {
	for _, term := range terms {
		s, _ = s.Typed(strings.TrimPrefix(string(term.Adjustment), "--"), term.Column) // Any text names a column.
	}
	return s
}
