package study

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// review warns of a model that can be fitted, but may not be the one that was meant.
func (b *modelBuilder) review(model stats.Model) {
	if model.Groups != nil {
		b.reviewGroups(*model.Groups)
	}
	if len(b.request.OwnContrasts) > 0 && b.request.Reference != "" {
		b.remarks.Notef("only the contrasts of --contrast were tested; --reference just puts its level first")
	}
	for i, block := range model.Blocks {
		if len(block.Levels) == 1 {
			b.remarks.Warnf("%s is the same in every sample, so it adjusts for nothing; leave it out", words.Quote(block.Name))
		}
		holdsPairs := i == 0 && b.request.Pair != ""
		switch {
		case !holdsPairs || model.Groups == nil:
		case model.Matrix == nil:
			b.reviewPairs(block, *model.Groups)
		case len(cellsOf(block, *model.Groups).Levels) < model.Samples: // A pair need not span all cells.
			b.remarks.Warnf("some levels of %s hold several samples of one group, which count as independent "+
				"replicates; if they are technical ones, give them one name in a column for --merge-samples", words.Quote(block.Name))
		}
	}
}

// warnOfTestedMean warns of contrasts that do not cancel a gene's overall level.
func (b *modelBuilder) warnOfTestedMean(matrix *stats.Matrix) {
	if b.formula != nil {
		b.remarks.Warnf("a contrast depends on how high a gene is, and not only on how it changes, " +
			"so it may call every expressed gene; to compare two groups, subtract the one from the other")
		return
	}
	for _, contrast := range matrix.Contrasts {
		if reason := unbalanced(contrast); reason != "" {
			b.remarks.Warnf("%s", reason)
		}
	}
}

func (b *modelBuilder) reviewGroups(groups stats.Factor) {
	for code, level := range groups.Levels {
		if series.Count(groups.Codes, code) == 1 {
			b.remarks.Warnf("the group %s has only one sample; check that its name is no slip, or --exclude it", words.Quote(level))
		}
	}
}

// reviewPairs warns of pairs that do not hold exactly one sample of each group.
func (b *modelBuilder) reviewPairs(pairs, groups stats.Factor) {
	groupsOfPair := make([][]int, len(pairs.Levels))
	for sample, pair := range pairs.Codes {
		groupsOfPair[pair] = append(groupsOfPair[pair], groups.Codes[sample])
	}
	var incomplete, crowded []string
	for pair, members := range groupsOfPair {
		distinct := len(slices.Compact(slices.Sorted(slices.Values(members))))
		if distinct < len(groups.Levels) {
			incomplete = append(incomplete, pairs.Levels[pair])
		}
		if distinct < len(members) {
			crowded = append(crowded, pairs.Levels[pair])
		}
	}
	if len(incomplete) > 0 {
		b.remarks.Warnf("%s in %s: %s; a sample with no partner adds nothing to the comparison, so correct the sheet or --exclude it",
			words.Count(len(incomplete), "incomplete pair"), words.Quote(pairs.Name), words.List(incomplete))
	}
	if len(crowded) > 0 {
		b.remarks.Warnf("in %s, %s hold several samples of one group, which count as independent replicates; "+
			"if they are technical ones, give them one name in a column for --merge-samples", words.Quote(pairs.Name), words.List(crowded))
	}
}
