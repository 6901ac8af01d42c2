package samples

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A reading is a column of the sheet, taken as a factor or else as a covariate.
type reading struct {
	name      string
	role      role
	factor    *stats.Factor
	covariate *stats.Covariate
	untidy    bool // It has empty cells, or levels that differ only by case.
}

// readingsOf returns the ways in which a column could be a term. Ids, constants and mostly empty columns have none.
// Whole numbers that repeat may be labels or amounts, so they have both. So have doses.
func readingsOf(variable study.Variable) []reading {
	samples := len(variable.Cells)
	if variable.Name == "" || 5*series.Count(variable.Cells, "") > samples {
		return nil
	}
	var readings []reading
	levels, codes := names.Distinct(variable.Cells)
	factor := stats.Factor{Name: variable.Name, Levels: levels, Codes: codes}
	role := roleOf(variable.Name, slices.DeleteFunc(slices.Clone(levels), func(level string) bool { return level == "" }))
	fractional := slices.ContainsFunc(variable.Numbers, func(x float64) bool { return x != math.Trunc(x) })
	if isReplicated(factor) && (!fractional || len(levels) == 2 || role == conditionRole) {
		untidy := !variable.Complete() || differByCase(levels)
		readings = append(readings, reading{name: variable.Name, role: role, factor: &factor, untidy: untidy})
	}
	if variable.Numbers != nil && len(levels) > 2 {
		covariate := stats.Covariate{Name: variable.Name, Values: filledWithMean(variable)}
		untidy := !variable.Complete()
		readings = append(readings, reading{name: variable.Name, role: role, covariate: &covariate, untidy: untidy})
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
func omittedReadings(e *evidence.Evidence) []reading {
	model := e.Design.Model()
	factors, covariates := models.Terms(model)
	question := e.Question
	named := []string{question.Group, question.Across}
	for _, factor := range factors {
		named = append(named, factor.Name)
	}
	for _, covariate := range covariates {
		named = append(named, covariate.Name)
	}
	var readings []reading
	for _, variable := range e.Sheet {
		_, codes := names.Distinct(variable.Cells)
		isRandom := model.Random != nil && samePartition(codes, model.Random.Codes)
		isNamed := slices.Contains(named, variable.Name) || mentions(question.Formula, variable.Name)
		if isRandom || isNamed {
			continue
		}
		own := readingsOf(variable)
		if len(own) > 1 && own[0].role == conditionRole && own[0].isNestedIn(model) {
			own = own[:1] // As a covariate, the dose of the treated would take the treatment's effect away.
		}
		readings = append(readings, own...)
	}
	return readings
}

// mentions reports whether a formula has a column's whole name, in any case.
func mentions(formula, column string) bool {
	const edge = `[^\pL\pN_.]`
	found, _ := regexp.MatchString(`(?i)`+edge+regexp.QuoteMeta(column)+edge, " "+formula+" ")
	return found
}

func samePartition(a, b []int) bool { return models.Determines(a, b) && models.Determines(b, a) }

// addedTo returns the model with the reading as its last block or covariate.
func (r reading) addedTo(model stats.Model) stats.Model {
	if r.factor != nil {
		model.Blocks = append(slices.Clone(model.Blocks), *r.factor)
	} else {
		model.Covariates = append(slices.Clone(model.Covariates), *r.covariate)
	}
	return model
}

// addsTo reports whether a design can take the reading, and does not hold it already under another name.
func (r reading) addsTo(design *stats.Design) bool {
	extended, err := stats.NewDesign(r.addedTo(design.Model()))
	return err == nil && extended.DF() < design.DF()
}

// isNestedIn reports whether the reading divides what the model compares further, as litters do within genotypes.
func (r reading) isNestedIn(model stats.Model) bool {
	switch {
	case r.factor == nil:
		return false
	case model.Groups != nil:
		return len(r.factor.Levels) > len(model.Groups.Levels) && models.Determines(r.factor.Codes, model.Groups.Codes)
	case model.Slope != nil:
		return len(r.factor.Levels) > 2 && models.Determines(r.factor.Codes, model.Slope.Values)
	}
	testsOneMean := model.Matrix == nil
	return testsOneMean && len(r.factor.Levels) > 2
}

// canBeSubjects reports whether the levels of a nested reading can be a random effect. They must be interchangeable,
// as times and doses are not, and enough to show how subjects vary: several in most groups.
func (r reading) canBeSubjects(model stats.Model) bool {
	const fewestDF = 2 // Among the subjects.
	if r.role == conditionRole || r.role == traitRole || r.role == kindRole {
		return false
	}
	if model.Groups != nil {
		groups := membersOf(*model.Groups)
		divided := series.Where(len(groups), func(group int) bool {
			return len(slices.Compact(series.Pick(r.factor.Codes, groups[group]))) > 1
		})
		if 2*len(divided) <= len(groups) {
			return false
		}
	}
	return len(r.factor.Levels)-fittedMeans(model) >= fewestDF
}

// isFactorialWith reports whether the reading can be a second factor of a study of groups: every combination has
// samples, and some have replicates.
func (r reading) isFactorialWith(model stats.Model) bool {
	if r.factor == nil || model.Groups == nil || model.Matrix != nil || r.role == technicalRole {
		return false
	}
	cells := len(crossed([]stats.Factor{*model.Groups, *r.factor}).Levels)
	return cells == len(model.Groups.Levels)*len(r.factor.Levels) && cells < model.Samples
}

func sumOfSquares(x []float64) float64 { return floats.Dot(x, x) }

// crossed returns the factor with a level for each combination of the factors' levels that occurs.
func crossed(factors []stats.Factor) stats.Factor {
	combinations := make([]string, len(factors[0].Codes))
	for _, factor := range factors {
		for sample, code := range factor.Codes {
			combinations[sample] += strconv.Itoa(code) + "."
		}
	}
	levels, codes := names.Distinct(combinations)
	return stats.Factor{Name: "cells", Levels: levels, Codes: codes}
}

// membersOf returns the samples of each level.
func membersOf(factor stats.Factor) [][]int {
	return series.Members(factor.Codes, len(factor.Levels))
}

// residualOf returns what a design leaves of a vector that has no missing value.
func residualOf(design *stats.Design, values []float64) []float64 {
	residuals, _ := design.Residuals([][]float64{values})
	return residuals[0]
}

// leveragesOf returns the diagonal of a design's hat matrix.
func leveragesOf(design *stats.Design) []float64 {
	_, leverages := design.Residuals(series.Zeros(1, design.Model().Samples))
	return leverages[0]
}

// fitsExactly reports whether a sample with this leverage has no residual, as the only one of its group has none.
func fitsExactly(leverage float64) bool { return leverage > 1-1e-8 }

// without returns a copy of items that lacks one of them.
func without[T any](items []T, index int) []T {
	return series.Pick(items, series.Where(len(items), func(i int) bool { return i != index }))
}
