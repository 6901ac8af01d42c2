package study

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// explain words in the sheet's terms why stats refused a model. It returns the same error if it finds no better reason.
func (b *modelBuilder) explain(model stats.Model, err error) error {
	if model.Matrix == nil {
		reason := b.confounding(model.Blocks)
		if model.Slope != nil {
			reason = nestedPredictor([]stats.Covariate{*model.Slope}, model.Blocks)
		}
		if reason == "" {
			return err
		}
		return errors.New(reason)
	}
	var hidden *stats.NotEstimableError
	if !errors.As(err, &hidden) {
		return err
	}
	suspects := slices.DeleteFunc(slices.Clone(model.Blocks), func(block stats.Factor) bool {
		return !slices.Contains(hidden.Terms, block.Name)
	})
	var reason string
	if b.formula != nil {
		terms := b.formula.termsOf(hidden.Columns)
		suspects = append(suspects, b.formula.factorsOf(terms)...)
		reason = b.formula.emptyCellIn(terms)
	}
	if reason == "" {
		reason = b.confounding(suspects)
	}
	if reason == "" && b.formula != nil {
		reason = nestedPredictor(b.formula.predictorsIn(b.formula.termsOf(hidden.Columns)), suspects)
	}
	if reason == "" {
		return err
	}
	return fmt.Errorf("the contrast %s cannot be estimated: %s", words.Quote(hidden.Contrast), reason)
}

// confounding words the first of the suspects that cuts what is compared into parts. It returns "" if none does.
func (b *modelBuilder) confounding(suspects []stats.Factor) string {
	compared := slices.Clone(b.compared)
	if len(compared) > 1 {
		compared = append(compared, cellsOf(compared...))
	}
	for g, groups := range compared {
		for _, suspect := range suspects {
			isCompared := slices.ContainsFunc(b.compared, func(f stats.Factor) bool { return f.Name == suspect.Name })
			isPartOfGroups := suspect.Name == groups.Name || isCompared && g == len(b.compared)
			island := smallestIsland(groups, suspect)
			if island != nil && !isPartOfGroups {
				return confoundingSentence(groups, suspect, island)
			}
		}
	}
	return ""
}

// smallestIsland returns the samples of some groups that share no level of the block with any other group,
// directly or through a chain. It returns nil if all groups are linked, or if one has no sample.
func smallestIsland(groups, block stats.Factor) []int {
	if smallestLevel(groups) == 0 {
		return nil
	}
	islandOf := series.Indices(len(groups.Levels))
	for sample, level := range block.Codes {
		first := slices.Index(block.Codes, level)
		from, to := islandOf[groups.Codes[sample]], islandOf[groups.Codes[first]]
		for group := range islandOf {
			if islandOf[group] == from {
				islandOf[group] = to
			}
		}
	}
	if slices.Min(islandOf) == slices.Max(islandOf) {
		return nil
	}
	smallest := islandOf[0]
	for _, island := range islandOf {
		if series.Count(islandOf, island) <= series.Count(islandOf, smallest) {
			smallest = island
		}
	}
	return series.Where(len(groups.Codes), func(sample int) bool { return islandOf[groups.Codes[sample]] == smallest })
}

func confoundingSentence(groups, block stats.Factor, island []int) string {
	own, held := levelsAmong(block, island), words.And(levelsAmong(groups, island))
	opening := fmt.Sprintf("%s is confounded with the groups of %s: ",
		words.Quote(block.Name), words.Quote(groups.Name))
	nested := len(cellsOf(groups, block).Levels) == len(block.Levels)
	switch {
	case len(block.Levels) == len(block.Codes):
		return opening + "it is different in every sample, so it pairs nothing; leave it out"
	case nested && len(block.Levels) > len(groups.Levels):
		return opening + fmt.Sprintf("each %s lies within one group (%s %s holds only %s samples). %s",
			block.Name, block.Name, own[0], held, proposeRandom(block))
	}
	holders := fmt.Sprintf("%s %s holds", block.Name, own[0])
	if len(own) > 1 {
		holders = fmt.Sprintf("the levels %s of %s hold", words.List(own), block.Name)
	}
	return opening + fmt.Sprintf("%s only %s samples, and no other %s has any, so their effects cannot be told apart. "+
		"Compare only groups that share a %s (--levels), or leave that term out if you know that it has no effect",
		holders, held, block.Name, block.Name)
}

// nestedPredictor words the first predictor that varies only between the levels of a block, as age does between
// patients. It returns "" if there is none.
func nestedPredictor(predictors []stats.Covariate, blocks []stats.Factor) string {
	for _, predictor := range predictors {
		for _, block := range blocks {
			values := formula.NumberedFactor(predictor.Values)
			cells := cellsOf(block, stats.Factor{Levels: values.Levels, Codes: values.Codes})
			replicated := len(block.Levels) > 2 && len(block.Levels) < len(block.Codes)
			if replicated && len(values.Levels) > 1 && len(cells.Levels) == len(block.Levels) {
				return fmt.Sprintf("%s is confounded with %s, which has one value in each %s. %s",
					words.Quote(block.Name), words.Quote(predictor.Name), block.Name, proposeRandom(block))
			}
		}
	}
	return ""
}

func proposeRandom(block stats.Factor) string {
	return fmt.Sprintf("To allow for the likeness of samples from one %s, use %s in its place. "+
		"Leaving it out would count them as independent, and give false calls",
		block.Name, words.Command(randomFlag, block.Name))
}

// levelsAmong returns the levels that some samples have.
func levelsAmong(factor stats.Factor, samples []int) []string {
	codes := series.Pick(factor.Codes, samples)
	slices.Sort(codes)
	return series.Pick(factor.Levels, slices.Compact(codes))
}

// emptyCell words the first combination of the factors' levels that no sample has. It returns "" if there is none.
func emptyCell(factors ...stats.Factor) string {
	levels := emptyCombination(factors, series.Indices(len(factors[0].Codes)))
	if levels == nil {
		return ""
	}
	return "no sample has " + words.And(levels)
}

// emptyCombination returns levels, each after its factor's name, that none of the samples has together, or nil.
func emptyCombination(factors []stats.Factor, samples []int) []string {
	if len(factors) == 0 {
		return nil
	}
	factor := factors[0]
	for code, level := range factor.Levels {
		named := []string{factor.Name + " " + words.Quote(level)}
		elsewhere := func(sample int) bool { return factor.Codes[sample] != code }
		within := slices.DeleteFunc(slices.Clone(samples), elsewhere)
		if len(within) == 0 {
			return named
		}
		if rest := emptyCombination(factors[1:], within); rest != nil {
			return append(named, rest...)
		}
	}
	return nil
}
