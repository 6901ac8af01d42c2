package study

import (
	"cmp"
	"fmt"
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

// Asks reports whether the request says in full what to test.
func (r Request) Asks() bool {
	return r.Reference != "" || len(r.OwnContrasts) > 0 || r.Slope != "" || r.OneSample || r.ContrastFile() != ""
}

// OwnNames returns the names that --contrast gives, each once.
func (r Request) OwnNames() []string {
	var given []string
	for _, text := range r.OwnContrasts {
		name, _, named := strings.Cut(text, "=")
		if named {
			given = append(given, strings.TrimSpace(name))
		}
	}
	distinct, _ := names.Distinct(given)
	return distinct
}

// readOwnContrasts reads each NAME=EXPRESSION of --contrast.
func (b *modelBuilder) readOwnContrasts(known formula.Vocabulary) ([]stats.LinearContrast, error) {
	var contrasts []stats.LinearContrast
	var given []string
	for _, text := range b.request.OwnContrasts {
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

// unbalanced words why a contrast of means is no difference. It returns "" if its weights add up to 0.
func unbalanced(contrast stats.LinearContrast) string {
	sum := floats.Sum(contrast.Weights)
	if math.Abs(sum) <= 1e-11*floats.Norm(contrast.Weights, 1) {
		return ""
	}
	return fmt.Sprintf("the weights of the contrast %s add up to %.3g, not 0, so it depends on how high a gene is "+
		"and not only on how it changes; for an average, write (a + b)/2 - c", words.Quote(contrast.Name), sum)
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

// CheckGeneral refuses --across, --interaction, --contrast and --formula beside flags that ask another question.
func (r Request) CheckGeneral() error {
	var (
		hasOwn      = len(r.OwnContrasts) > 0
		hasFormula  = r.Formula != ""
		namesGroups = r.Group != "" || r.Reference != "" || len(r.Levels) > 0 || r.Contrasts != "" || r.Across != ""
	)
	return cmp.Or(
		refusal.If(hasFormula && (namesGroups || r.Slope != "" || r.OneSample),
			"--formula is the whole model, so it takes no --group, --reference, --levels, --contrasts, --across, "+
				"--slope or --one-sample; say what to test with --contrast"),
		refusal.If(hasOwn && r.Contrasts != "",
			"choose either --contrasts, for a family or a file, or --contrast, for your own expressions"),
		refusal.If(hasOwn && r.Group == "" && !hasFormula,
			"--contrast is an expression in the levels of --group, or in the coefficients of --formula; "+
				"give one of them"),
		refusal.If(r.Across != "" && r.Group == "",
			"--across compares the groups within each level of a second column, so it needs --group"),
		refusal.If(r.Interaction && r.Across == "",
			"--interaction asks how a difference depends on a second column, so it needs --across COLUMN"),
		refusal.If(r.Interaction && hasOwn,
			"--interaction makes its own contrasts; leave it out, or write it with --contrast, "+
				"as (b.y - a.y) - (b.x - a.x)"),
	)
}

// WithPlaceholders completes a request with words in capitals, for the user to fill in.
func (r Request) WithPlaceholders() Request {
	switch {
	case r.Asks():
	case r.Formula != "":
		r.OwnContrasts = []string{"NAME=COEFFICIENT"}
	default:
		r.Reference = "LEVEL"
	}
	return r
}
