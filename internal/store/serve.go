package store

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// What stored shards can serve. All that is done about those of earlier releases, beyond reading them, is here.

// Wanted returns the stored options with those that decide was given, unless the shards cannot serve that.
// defaults names the stored options that go back to their defaults.
func (j Job) Wanted(given *spec.Spec, defaults []string) (*spec.Spec, error) {
	first := j[0]
	wanted := first.Options.Without(defaults...).Overridden(given)
	if err := wanted.Check(); err != nil {
		return nil, err
	}
	if first.Stage == PermuteStage {
		choosesMore := len(given.Without("alpha", "out", "format").GivenOptions()) > 0 || len(defaults) > 0
		return wanted, refusal.If(choosesMore, "%s: for shards of gxpipe permute, only --alpha, --out and --format "+
			"can be chosen here; give the others to permute", first.Path)
	}
	if name := first.Options.Unserved(wanted); name != "" {
		return nil, refusal.Errorf("%s: another --%s needs the matrix; give it to gxpipe stats, and run that stage first",
			first.Path, name)
	}
	if given.Draws > 0 && given.Given("draws") && !j.hasAllValues() {
		return nil, refusal.Errorf("%s: --draws needs every gene's values, which this file lacks; "+
			"give it to gxpipe stats, and run that stage first", first.Path)
	}
	groups := first.Model.Groups
	needsWelchF := wanted.Variance == stats.Welch && wanted.Screen == choices.ANOVA && groups != nil && len(groups.Levels) > 2
	if needsWelchF && first.Format == 1 {
		first.lacksWelchF = true
		wanted = wanted.With("screen", choices.Bonferroni)
	}
	return wanted, nil
}

func (j Job) hasAllValues() bool {
	return !slices.ContainsFunc(j, func(header *Header) bool { return !header.AllValues })
}

// noteFlaws gives stored evidence the flaws that its release had, and what that did not record.
func (h *Header) noteFlaws(e *evidence.Evidence) {
	s, several := h.Options, len(e.Design.Contrasts()) > 1
	firstFits := h.Format == 1 && h.Stage == StatsStage
	for flaw, has := range []bool{
		evidence.LacksWelchF:         h.lacksWelchF,
		evidence.ChosenByTestedMean:  h.Format == 1 && s.OneSample && s.MergeDuplicates == choices.Highest,
		evidence.ApproximateRanks:    firstFits && (s.Test == stats.Wilcoxon || s.Test == stats.RankT),
		evidence.UnknownEmptyGroups:  firstFits && several && s.Variance == stats.Voom,
		evidence.ConstantInTwoGroups: firstFits && several && s.SeparatesVariances() && e.Fits.Any(hasConstantContrast),
		evidence.WeightsSawLabels:    h.Format < 3 && s.SampleWeights,
	} {
		if has {
			e.Outdated = append(e.Outdated, evidence.Outdated{Path: h.Path, Flaw: evidence.Flaw(flaw)})
			e.Unsound = e.Unsound || evidence.Flaw(flaw) != evidence.LacksWelchF
		}
	}
	e.Normalisation = cmp.Or(e.Normalisation, s.Normalisation())
}

// hasConstantContrast reports whether a version 1 fit shows a contrast whose groups vary by rounding error at most.
func hasConstantContrast(fit stats.Fit) bool {
	isRounding := func(estimate stats.Estimate) bool { return estimate.SE <= 1e-12*max(1, math.Abs(fit.Mean)) }
	return fit.Status == stats.NoVariance || slices.ContainsFunc(fit.Separate, isRounding)
}
