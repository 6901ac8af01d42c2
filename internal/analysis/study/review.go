package study

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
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

// A Question says what a model's Matrix was made from, which its numbers no longer show. It is empty without a Matrix.
// Shards store it.
type Question struct {
	Group       string   `json:"group,omitempty"`
	Across      string   `json:"across,omitempty"`
	Interaction bool     `json:"interaction,omitempty"`
	Expressions []string `json:"expressions,omitempty"` // Of --contrast: one for each contrast.

	Formula      string   `json:"formula,omitempty"`
	FirstLevels  []string `json:"first_levels,omitempty"` // Those that others are compared with: "COLUMN LEVEL".
	Continuous   []string `json:"continuous,omitempty"`   // The columns that were taken as numbers.
	Interactions bool     `json:"interactions,omitempty"` // The formula has some.
	EveryLevel   []string `json:"every_level,omitempty"`  // The columns that keep their first level in some term.
	Splines      bool     `json:"splines,omitempty"`      // The formula has some.
}

// readOwnContrasts reads each NAME=EXPRESSION of --contrast.
func (b *modelBuilder) readOwnContrasts(known formula.Vocabulary) ([]stats.LinearContrast, error) {
	var contrasts []stats.LinearContrast
	var given []string
	for _, text := range b.spec.OwnContrasts {
		name, expression, named := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		cutWithinCall := strings.Count(name, "(") > strings.Count(name, ")") // As at the = of ns(age, df = 3)1.
		if !named || name == "" || cutWithinCall {
			return nil, refusal.Errorf("--contrast %s needs a name for its results: write it as 'NAME=EXPRESSION'",
				words.Quote(text))
		}
		weights, err := known.Weights(expression)
		if err != nil {
			return nil, b.refuse("--contrast %s: %w", words.Quote(name), err)
		}
		contrasts = append(contrasts, stats.LinearContrast{Name: name, Weights: weights})
		given = append(given, name)
		b.question.Expressions = append(b.question.Expressions, strings.Join(strings.Fields(expression), " "))
	}
	repeated := names.Repeated(given)
	return contrasts, refusal.If(len(repeated) > 0,
		"--contrast: the name %s is given twice; give each contrast its own", words.List(repeated))
}

// isBalanced reports whether a contrast of means is a difference, whose weights add up to 0.
func isBalanced(contrast stats.LinearContrast) bool {
	return math.Abs(floats.Sum(contrast.Weights)) <= 1e-11*floats.Norm(contrast.Weights, 1)
}

// cellsOf returns the combinations of the factors' levels that have samples, named LEVEL.LEVEL.
// The first factor varies fastest.
func cellsOf(factors ...stats.Factor) stats.Factor {
	cells := factors[0]
	for _, next := range factors[1:] {
		combinations := make([]int, len(cells.Codes))
		for sample, code := range cells.Codes {
			combinations[sample] = next.Codes[sample]*len(cells.Levels) + code
		}
		present := slices.Compact(slices.Sorted(slices.Values(combinations)))
		crossed := stats.Factor{Name: cells.Name + " and " + next.Name}
		for _, combination := range present {
			first, second := combination%len(cells.Levels), combination/len(cells.Levels)
			crossed.Levels = append(crossed.Levels, cells.Levels[first]+"."+next.Levels[second])
		}
		for _, combination := range combinations {
			crossed.Codes = append(crossed.Codes, slices.Index(present, combination))
		}
		cells = crossed
	}
	return cells
}
