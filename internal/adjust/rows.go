package adjust

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// decideRows runs a method for which each row is a hypothesis: any but the three-step procedure.
func decideRows(
	tests *testTable, method *catalog.Procedure, opt Options, inspect *inspection, log *remarks.Log,
) (decision, error) {
	settings, err := readSettings(tests, method, opt)
	if err != nil {
		return decision{}, err
	}
	for _, favour := range priorities(len(tests.p), method, opt.Tuning, settings) {
		if err := inspect.checkPriority(favour); err != nil {
			return decision{}, err
		}
	}
	if isSomerville(method) {
		settings.Somerville.Constants, err = prepareSomerville(method, opt, log)
		if err != nil {
			return decision{}, err
		}
	}
	outcome, err := method.Apply(tests.p, settings)
	if err != nil {
		return decision{}, refusal.Errorf("--method %s: %w", method.Name, err)
	}
	review(tests, method, opt.Tuning, outcome, log)
	return decision{outcome: outcome, constantsFile: opt.Tuning.constantsFile(method)}, nil
}

// readSettings returns a method's settings, with the columns of --weights and --by.
func readSettings(tests *testTable, method *catalog.Procedure, opt Options) (catalog.Settings, error) {
	untested := func(row int) bool { return math.IsNaN(tests.p[row]) }
	weight := cellRule{
		wants:  "a weight, which must be finite and not negative",
		allows: func(row int, w float64) bool { return untested(row) || (w >= 0 && !math.IsInf(w, 1)) },
	}
	by := cellRule{
		wants:  "a number, which every test needs for its place in the order",
		allows: func(row int, key float64) bool { return untested(row) || !math.IsNaN(key) },
	}
	if weighsByColumn(method) {
		by = weight
	}
	settings := opt.Tuning.settings(opt.Alpha)
	var err error
	settings.Weights, err = tests.numbers("weights", opt.Tuning.Weights, weight)
	if err != nil {
		return settings, err
	}
	settings.By, err = tests.numbers("by", opt.Tuning.By, by)
	return settings, err
}

// review says what the guarantee does not cover.
func review(tests *testTable, method *catalog.Procedure, tuning Tuning, outcome *catalog.Outcome, log *remarks.Log) {
	k, tested := tuning.k(), series.Present(tests.p)
	switch {
	case outcome.Stepwise != nil:
		reviewSomerville(outcome.Stepwise, tested, tuning, log)
	case method.Uses("k") && k > tested && tested > 0:
		log.Warnf("k = %d is more than the %s, so the guarantee says nothing; choose a smaller --k",
			k, words.Count(tested, "test"))
	}
	if outcome.Unmet {
		log.Warnf("the bound on the share of false calls cannot be claimed: %d of them are allowed, "+
			"which is more than %s of the %s. The list is that of the k-FWER",
			k-1, words.Percent(tuning.Gamma), words.Count(series.Count(outcome.Selected, true), "call"))
	}
	if weighsByColumn(method) && tuning.By != "" && tuning.Eta == nil {
		log.Notef("the weights are %s to the power 1; choose another with --eta, before you see the results",
			words.Quote(tuning.By))
	}
	if tests.sign != nil && method.ErrorRate != "mdFWER" {
		log.Notef("the directions are the signs; this method's error rate does not cover them, " +
			"as those of three-step and directional-sequence do")
	}
}
