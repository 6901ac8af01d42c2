package quality

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/study"
	"github.com/gxpipe/gxpipe/stats"
)

// A reading is a column of the sheet, taken as a factor or else as a covariate.
type reading struct {
	name      string
	factor    *stats.Factor
	covariate *stats.Covariate
	untidy    bool // It has empty cells, or levels that differ only by case.
}

// readingsOf returns the ways in which a column could be a term. Ids, constants and mostly empty columns have none.
// Whole numbers that repeat may be labels or amounts, so they have both.
func readingsOf(variable study.Variable) []reading {
	samples := len(variable.Cells)
	if variable.Name == "" || 5*series.Count(variable.Cells, "") > samples {
		return nil
	}
	var readings []reading
	levels, codes := names.Distinct(variable.Cells)
	factor := stats.Factor{Name: variable.Name, Levels: levels, Codes: codes}
	fractional := slices.ContainsFunc(variable.Numbers, func(x float64) bool { return x != math.Trunc(x) })
	if isReplicated(factor) && (!fractional || len(levels) == 2) {
		untidy := !variable.Complete() || differByCase(levels)
		readings = append(readings, reading{name: variable.Name, factor: &factor, untidy: untidy})
	}
	if variable.Numbers != nil && len(levels) > 2 {
		covariate := stats.Covariate{Name: variable.Name, Values: filledWithMean(variable)}
		readings = append(readings, reading{name: variable.Name, covariate: &covariate, untidy: !variable.Complete()})
	}
	return readings
}

// isReplicated reports whether two or more levels have several samples, and between them most of the samples.
func isReplicated(factor stats.Factor) bool {
	var levels, samples int
	for _, members := range membersOf(factor) {
		if len(members) > 1 {
			levels++
			samples += len(members)
		}
	}
	return levels > 1 && 2*samples > len(factor.Codes)
}

func differByCase(levels []string) bool { return len(names.Repeated(inLowerCase(levels))) > 0 }

func inLowerCase(levels []string) []string {
	lower := make([]string, len(levels))
	for i, level := range levels {
		lower[i] = strings.ToLower(level)
	}
	return lower
}

func filledWithMean(variable study.Variable) []float64 {
	values := slices.Clone(variable.Numbers)
	mean := series.Sum(values) / float64(len(values)-series.Count(variable.Cells, ""))
	for sample, cell := range variable.Cells {
		if cell == "" {
			values[sample] = mean
		}
	}
	return values
}

// omittedReadings returns the readings of the columns that the model does not name.
func (c *sampleCheck) omittedReadings() []reading {
	model := c.evidence.Design.Model()
	factors, covariates := termsOf(model)
	question := c.evidence.Question
	named := []string{question.Group, question.Across}
	for _, factor := range factors {
		named = append(named, factor.Name)
	}
	for _, covariate := range covariates {
		named = append(named, covariate.Name)
	}
	var readings []reading
	for _, variable := range c.evidence.Sheet {
		_, codes := names.Distinct(variable.Cells)
		isRandom := model.Random != nil && samePartition(codes, model.Random.Codes)
		isNamed := slices.Contains(named, variable.Name) || mentions(question.Formula, variable.Name)
		if !isRandom && !isNamed {
			readings = append(readings, readingsOf(variable)...)
		}
	}
	return readings
}

// mentions reports whether a formula has a column's whole name, in any case.
func mentions(formula, column string) bool {
	const edge = `[^\pL\pN_.]`
	found, _ := regexp.MatchString(`(?i)`+edge+regexp.QuoteMeta(column)+edge, " "+formula+" ")
	return found
}

func samePartition(a, b []int) bool { return determines(a, b) && determines(b, a) }

// addedTo returns the model with the reading as its last block or covariate.
func (r reading) addedTo(model stats.Model) stats.Model {
	if r.factor != nil {
		model.Blocks = append(slices.Clone(model.Blocks), *r.factor)
	} else {
		model.Covariates = append(slices.Clone(model.Covariates), *r.covariate)
	}
	return model
}

// isNestedIn reports whether the reading divides what the model compares further, as litters do within genotypes.
func (r reading) isNestedIn(model stats.Model) bool {
	switch {
	case r.factor == nil:
		return false
	case model.Groups != nil:
		return len(r.factor.Levels) > len(model.Groups.Levels) && determines(r.factor.Codes, model.Groups.Codes)
	case model.Slope != nil:
		return len(r.factor.Levels) > 2 && determines(r.factor.Codes, model.Slope.Values)
	}
	testsOneMean := model.Matrix == nil
	return testsOneMean && len(r.factor.Levels) > 2
}

// The values cannot tell a batch that coincides with the groups from another name for them. Only its name can.
var (
	nuisanceName = regexp.MustCompile(`batch|lane|flow.?cell|plate|chip|slide|cage|litter|prep|extract|scan|` +
		`operator|technician|sequencer|instrument|machine|platform|library|cent(er|re)|hospital|gender|` +
		`(^| )(run|seq)?(run|date|day|lab|site|kit|lot|pool|tank|sex|age|rin|pmi)\d*( |$)`)
	groupName = regexp.MustCompile(`group|condition|treat|genotype|strain|status|state|` +
		`disease|diagnosis|class|tissue|type`)

	wordBreak = regexp.MustCompile(`([a-z])([A-Z])|[^\pL\pN]+`)
)

// wordsOf spells a column's name in lower case, with spaces between its words.
func wordsOf(name string) string { return strings.ToLower(wordBreak.ReplaceAllString(name, "$1 $2")) }

// namesNuisance reports whether a column's name is that of something which studies rarely set out to compare.
func namesNuisance(name string) bool { return nuisanceName.MatchString(wordsOf(name)) }

func sumOfSquares(x []float64) float64 { return floats.Dot(x, x) }
