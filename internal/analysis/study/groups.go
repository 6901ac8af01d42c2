package study

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// readGroups reads the groups and their order, and leaves out the samples that are in none.
func (b *modelBuilder) readGroups() (term, error) {
	groups, err := b.readTerm(flaggedColumn{groupFlag, b.spec.Group})
	if err != nil {
		return groups, err
	}
	b.dropSamplesLacking(groups)

	present, _ := names.Distinct(series.Pick(groups.cells, b.kept))
	groups.levels, err = b.orderLevels(groups.name, present)
	if err != nil {
		return groups, err
	}
	others := slices.DeleteFunc(present, func(level string) bool { return slices.Contains(groups.levels, level) })
	if len(others) > 0 {
		dropped := b.drop(func(sample int) bool { return slices.Contains(others, groups.cells[sample]) })
		b.review.OtherGroups, b.review.InOthers = others, len(dropped)
	}
	return groups, nil
}

// orderLevels returns the groups to compare, the reference first.
func (b *modelBuilder) orderLevels(column string, present []string) ([]string, error) {
	levels, err := b.requestedLevels(column, present)
	switch {
	case err != nil:
		return nil, err
	case len(present) == 0:
		return nil, b.refuse("the column %s is empty; choose another --group", words.Quote(column))
	case len(present) < 2 && b.forTesting:
		return nil, b.refuse("the column %s has only one group (%s), so there is nothing to compare; "+
			"choose another --group, or --one-sample", words.Quote(column), words.List(present))
	case b.spec.Reference == "" && b.forTesting && len(b.spec.OwnContrasts) == 0:
		return nil, b.refuse("say which level of %s the others are compared with: --reference LEVEL. "+
			"It is never guessed, because a wrong guess reverses every direction. The levels are %s",
			words.Quote(column), words.List(present))
	case b.spec.Reference == "":
		return levels, nil
	}

	reference, err := b.findLevel("--reference", b.spec.Reference, column, present)
	if err != nil {
		return nil, err
	}
	orderMatters := len(b.spec.Levels) > 0 && stats.Family(b.spec.Contrasts) == stats.Successive
	if orderMatters && slices.Index(levels, reference) > 0 {
		return nil, refusal.Errorf("--contrasts successive starts from the reference, "+
			"so %s must come first in --levels", words.Quote(reference))
	}
	others := slices.DeleteFunc(levels, func(level string) bool { return level == reference })
	return append([]string{reference}, others...), nil
}

// requestedLevels returns the levels of --levels as the sheet spells them, or else all that are present.
func (b *modelBuilder) requestedLevels(column string, present []string) ([]string, error) {
	if len(b.spec.Levels) == 0 {
		return slices.Clone(present), nil
	}
	var levels []string
	for _, name := range b.spec.Levels {
		level, err := b.findLevel("--levels", name, column, present)
		if err != nil {
			return nil, err
		}
		levels = append(levels, level)
	}
	repeated := names.Repeated(levels)
	return levels, refusal.If(len(repeated) > 0, "--levels names %s twice", words.List(repeated))
}

func (b *modelBuilder) findLevel(flag, name, column string, present []string) (string, error) {
	index, err := names.FindLevel("level", name, present)
	if err != nil {
		return "", b.refuse("%s: in the column %s %w", flag, words.Quote(column), err)
	}
	return present[index], nil
}
