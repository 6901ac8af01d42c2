package study

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A Review is what was made of the sheet that the user may not have meant. Package present words it.
type Review struct {
	// Samples that were left out:
	Lacking     []Cells // Each has the samples with no value in a column of the model.
	OtherGroups []string
	InOthers    int // The number of samples in those groups.

	// How columns were read:
	WordLevels    []Cells // Words such as null, which were taken for levels,
	WordGaps      []Cells // or for missing values.
	Numbered      []Cells // Continuous columns that may be labels. In a formula, each has its spelling there.
	MostlyNumbers []Cells // Categorical columns, each with a text that is among its numbers.
	MergedCase    []Cells // Each has a level, and the one that it was merged with.
	MergedNothing string  // The column of --merge-samples, if no two samples share a level.

	// The model:
	LoneGroups        []string // They have one sample.
	ConstantBlocks    []string
	IncompletePairs   Cells
	CrowdedPairs      Cells // They hold several samples of one group.
	ReferenceUnused   bool
	FormulaTestsLevel bool
	Unbalanced        []stats.LinearContrast // Their weights do not add up to 0.

	// The contrasts file:
	ContrastFile  string
	UnusedColumns []string
	UsesFormula   bool
	Excluded      []string // The samples that it leaves out,
	NotExcluded   Cells    // and the values for that which no sample has.
}

// Cells are some texts that concern one column of the sheet.
type Cells struct {
	Column string
	Texts  []string
}

func inColumn(column string, texts ...string) Cells { return Cells{column, texts} }

// reviewModel notes what makes a model suspect, though it can be fitted.
func (b *modelBuilder) reviewModel(model stats.Model) {
	review := b.review
	review.ReferenceUnused = len(b.spec.OwnContrasts) > 0 && b.spec.Reference != ""
	for _, block := range model.Blocks {
		if len(block.Levels) == 1 {
			review.ConstantBlocks = append(review.ConstantBlocks, block.Name)
		}
	}
	if model.Groups == nil {
		return
	}
	for code, level := range model.Groups.Levels {
		if series.Count(model.Groups.Codes, code) == 1 {
			review.LoneGroups = append(review.LoneGroups, level)
		}
	}
	if b.spec.Pair != "" {
		review.IncompletePairs, review.CrowdedPairs = oddPairs(model.Blocks[0], *model.Groups)
	}
	if model.Matrix != nil { // A pair need not span all cells.
		review.IncompletePairs = Cells{}
	}
}

// oddPairs returns the pairs that do not hold exactly one sample of each group.
func oddPairs(pairs, groups stats.Factor) (incomplete, crowded Cells) {
	incomplete.Column, crowded.Column = pairs.Name, pairs.Name
	for pair, samples := range series.Members(pairs.Codes, len(pairs.Levels)) {
		distinct := len(levelsAmong(groups, samples))
		if distinct < len(groups.Levels) {
			incomplete.Texts = append(incomplete.Texts, pairs.Levels[pair])
		}
		if distinct < len(samples) {
			crowded.Texts = append(crowded.Texts, pairs.Levels[pair])
		}
	}
	return incomplete, crowded
}

// reviewTestedMean notes the contrasts that do not cancel a gene's overall level.
func (b *modelBuilder) reviewTestedMean(matrix *stats.Matrix) {
	b.review.FormulaTestsLevel = b.formula != nil
	if b.formula == nil {
		b.review.Unbalanced = slices.DeleteFunc(slices.Clone(matrix.Contrasts), isBalanced)
	}
}
