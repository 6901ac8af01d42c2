// Package spec says what the user asked for. Each option is described once, in options.go. The flags, --config,
// run.json, the command that repeats a run, what decide may change and what normalize has done all follow from that.
//
// docs/architecture.md says how to add one, under "A flag".
package spec

import (
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// New returns the Spec of a run in which nothing is given.
func New() *Spec { return new(Spec).settled() }

// Given reports whether the user gave an option. It may have been given its default, or 0.
func (s *Spec) Given(name string) bool { return slices.Contains(s.given, name) }

// With returns a copy in which an option is given a value of its own type, or of one like it.
func (s *Spec) With(name string, value any) *Spec {
	changed := *s
	changed.set(name, reflect.ValueOf(value))
	return changed.settled()
}

// Typed returns a copy in which an option has been typed with a text. A list grows by it.
func (s *Spec) Typed(name, text string) (*Spec, error) {
	value, err := s.Option(name).parse(text)
	if err != nil {
		return s, err
	}
	return s.With(name, value), nil
}

// Without returns a copy in which some options are not given.
func (s *Spec) Without(names ...string) *Spec {
	changed := *s
	changed.given = slices.DeleteFunc(slices.Clone(s.given), func(name string) bool { return slices.Contains(names, name) })
	return changed.settled()
}

// Overridden returns a copy with each option that other is given. If some are named, it takes only those.
func (s *Spec) Overridden(other *Spec, names ...string) *Spec {
	changed := *s
	for _, option := range other.GivenOptions() {
		if names == nil || slices.Contains(names, option.Name) {
			changed.set(option.Name, option.field())
		}
	}
	return changed.settled()
}

// ForPermute returns a copy with the defaults and the checks of gxpipe permute.
func (s *Spec) ForPermute() *Spec {
	changed := *s
	changed.westfallYoung = true
	return changed.settled()
}

// GivenOptions returns the options that are given, in the order of all.
func (s *Spec) GivenOptions() []Option {
	return slices.DeleteFunc(s.Options(), func(option Option) bool { return !s.Given(option.Name) })
}

// Option returns the option of a name. A name that is not known is a fault of the program.
func (s *Spec) Option(name string) Option {
	options := s.Options()
	return options[slices.IndexFunc(options, func(option Option) bool { return option.Name == name })]
}

func (s *Spec) set(name string, value reflect.Value) {
	field := s.Option(name).field()
	field.Set(value.Convert(field.Type()))
	if !s.Given(name) {
		s.given = append(slices.Clip(s.given), name)
	}
}

// settled gives each option that is not given its default, and returns s.
func (s *Spec) settled() *Spec {
	for _, option := range s.Options() {
		if s.Given(option.Name) {
			continue
		}
		option.field().SetZero()
		if option.Default != nil {
			option.field().Set(reflect.ValueOf(option.Default).Convert(option.field().Type()))
		}
	}
	s.settleDependents()
	return s
}

const defaultPermutations = 10_000

// settleDependents sets the defaults that follow from other options. Their entries word them for the help.
func (s *Spec) settleDependents() {
	unlessGiven := func(name string, applies bool, value any) {
		if applies && !s.Given(name) {
			s.Option(name).field().Set(reflect.ValueOf(value))
		}
	}
	unlessGiven("min-count", s.Counts, choices.DefaultMinCount)
	unlessGiven("variance", s.Counts && s.Test == stats.T, stats.Trend)

	lacksJointDistribution := s.SeparatesVariances() || s.Test != stats.T || s.LFC > 0
	unlessGiven("screen", lacksJointDistribution, choices.Bonferroni)
	unlessGiven("within", lacksJointDistribution, choices.Holm)
	unlessGiven("screen", s.Within == choices.Permutation, choices.Permutation)
	unlessGiven("permutations", s.permutes() || s.westfallYoung, defaultPermutations)

	unlessGiven("k", s.westfallYoung, 1)
	unlessGiven("method", s.westfallYoung, choices.MaxT)
	unlessGiven("single-step", s.westfallYoung && s.K > 1, true)
}
