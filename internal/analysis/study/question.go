package study

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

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
