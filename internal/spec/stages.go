package spec

import (
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/stats"
)

// What the stages of a job may ask of each other.

// NeedsAllGenes reports whether a gene's values or its fit depend on other genes.
func (s *Spec) NeedsAllGenes() bool {
	return slices.ContainsFunc(s.GivenOptions(), func(option Option) bool { return option.AllGenes })
}

// Differs reports whether an option has another value in another Spec. A number with no default differs from none
// even if it is 0.
func (s *Spec) Differs(other *Spec, name string) bool {
	option := s.Option(name)
	isBareZero := option.Range != nil && option.Default == nil && option.field().IsZero()
	return !reflect.DeepEqual(option.Get(), other.Option(name).Get()) || isBareZero && s.Given(name) != other.Given(name)
}

// Unserved returns an option of wanted that the fits made under s do not serve, or "". It prefers one that is given.
func (s *Spec) Unserved(wanted *Spec) string {
	for _, option := range slices.Concat(wanted.GivenOptions(), wanted.Options()) {
		refits := option.Stage == Fitting
		if option.Refits != nil {
			refits = option.Refits(s, wanted)
		}
		if refits && s.Differs(wanted, option.Name) {
			return option.Name
		}
	}
	return ""
}

// lacksVariances allows for the three estimates that all come from the plain fit.
func lacksVariances(stored, wanted *Spec) bool {
	fromAnyFit := []stats.Variance{stats.Pooled, stats.Moderated, stats.Trend}
	return !slices.Contains(fromAnyFit, stored.Variance) || !slices.Contains(fromAnyFit, wanted.Variance)
}

// lacksMaxima reports that the fits have no permutation distribution of each gene's largest statistic.
func lacksMaxima(stored, wanted *Spec) bool {
	return wanted.usesPermutationMax() && !stored.usesPermutationMax()
}

// relabels reports that the fits themselves rest on random relabellings.
func relabels(_, wanted *Spec) bool { return wanted.permutes() || wanted.Test == stats.RankT }

// Rest returns a copy without the options that are used up: those of Shaping and Preparing that are the same in done.
// Of a list, it keeps the items that done lacks.
func (s *Spec) Rest(done *Spec) *Spec {
	rest := s
	for _, option := range done.GivenOptions() {
		wanted, isList := s.Option(option.Name).Get().([]string)
		isDone := func(item string) bool { return slices.Contains(option.Get().([]string), item) }
		switch {
		case option.Stage != Shaping && option.Stage != Preparing:
		case isList && slices.ContainsFunc(wanted, func(item string) bool { return !isDone(item) }):
			rest = rest.With(option.Name, slices.DeleteFunc(slices.Clone(wanted), isDone))
		case isList || !s.Differs(done, option.Name):
			rest = rest.Without(option.Name)
		}
	}
	return rest
}

// Then returns a copy that also has what a later Spec is given for some stages. Its lists are added to those of s.
// It leaves out paths, which would mean nothing where the record is read.
func (s *Spec) Then(later *Spec, stages ...Stage) *Spec {
	both := s
	for _, option := range later.GivenOptions() {
		value := option.Get()
		if earlier, isList := s.Option(option.Name).Get().([]string); isList {
			value = slices.Concat(earlier, value.([]string))
		}
		if slices.Contains(stages, option.Stage) && !option.File {
			both = both.With(option.Name, value)
		}
	}
	return both
}
