package study

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A formulaModel is --formula, laid out for the samples of the study.
type formulaModel struct {
	parsed  *formula.Formula
	data    []formula.Values // For each of its Variables.
	columns []formula.Column
}

// readFormulaTerms parses --formula, and reads the column of each of its variables.
func (b *modelBuilder) readFormulaTerms() ([]term, error) {
	parsed, err := formula.Parse(b.spec.Formula)
	if err != nil {
		return nil, refusal.Errorf("--formula: %w", err)
	}
	b.formula = &formulaModel{parsed: parsed}
	var terms []term
	for _, variable := range parsed.Variables {
		next, err := b.readVariable(variable)
		if err != nil {
			return nil, err
		}
		b.dropSamplesLacking(next)
		terms = append(terms, next)
	}
	return terms, nil
}

// readVariable reads a column as numbers if it has nothing else, as R does, or if a spline needs them.
func (b *modelBuilder) readVariable(variable formula.Variable) (term, error) {
	index, err := b.findColumn(flaggedColumn{formulaFlag, variable.Column})
	if err != nil {
		return term{}, err
	}
	saysHow := variable.SplineDF > 0 || variable.AsFactor && b.sheet.Numeric(index)
	if !saysHow {
		return b.readTerm(flaggedColumn{formulaFlag, variable.Column})
	}
	numbers, err := b.sheet.Numbers(index)
	return term{name: b.sheet.Columns[index].Name, numbers: numbers}, err
}

// addFormula gives the model the formula's columns, and the contrasts among their coefficients.
func (b *modelBuilder) addFormula(model *stats.Model, terms []term) error {
	f := b.formula
	for v, t := range terms {
		switch {
		case !t.continuous():
			f.data = append(f.data, formula.SortedFactor(series.Pick(t.cells, b.kept)))
		case f.parsed.Variables[v].AsFactor:
			f.data = append(f.data, formula.NumberedFactor(series.Pick(t.numbers, b.kept)))
		default:
			f.data = append(f.data, formula.Values{Numbers: series.Pick(t.numbers, b.kept)})
		}
	}
	var err error
	f.columns, err = f.parsed.Columns(f.data)
	if err != nil {
		return b.refuse("--formula: %w", err)
	}
	known := f.vocabulary()
	if len(b.spec.OwnContrasts) == 0 && b.forTesting {
		example := words.Command("--contrast", "effect="+known.Names[len(known.Names)-1])
		return b.refuse("say what to test in the formula, such as %s. Its coefficients are %s",
			example, names.ListMany(known.Names))
	}
	model.Matrix = new(stats.Matrix)
	model.Matrix.Contrasts, err = b.readOwnContrasts(known)
	if err != nil {
		return err
	}
	for _, column := range f.columns {
		model.Matrix.Columns = append(model.Matrix.Columns, stats.Covariate{Name: column.Name, Values: column.Values})
	}

	touched := f.touchedTerms(model.Matrix.Contrasts)
	b.compared = f.factorsOf(touched)
	b.smallestCell = f.smallestCell(touched)
	model.Groups = f.groups(touched)
	b.question.Formula = strings.Join(strings.Fields(b.spec.Formula), " ")
	f.describe(&b.question)
	return nil
}

// vocabulary lets a contrast name a coefficient as R does, or without the backquotes and spaces that R puts inside it.
func (f *formulaModel) vocabulary() formula.Vocabulary {
	known := formula.Vocabulary{Kind: "coefficient"}
	plainer := strings.NewReplacer("`", "", ", ", ",", " = ", "=")
	for _, column := range f.columns {
		known.Names = append(known.Names, column.Name)
		known.Aliases = append(known.Aliases, plainer.Replace(column.Name))
	}
	return known
}

// touchedTerms returns the terms of the coefficients that the contrasts use. Without contrasts, it returns all.
func (f *formulaModel) touchedTerms(contrasts []stats.LinearContrast) []formula.Term {
	if len(contrasts) == 0 {
		return f.parsed.Terms
	}
	var touched []formula.Term
	for j, column := range f.columns {
		usesColumn := func(contrast stats.LinearContrast) bool { return contrast.Weights[j] != 0 }
		if slices.ContainsFunc(contrasts, usesColumn) && len(column.Term) > 0 {
			touched = append(touched, column.Term)
		}
	}
	return slices.CompactFunc(touched, slices.Equal)
}

// factorsOf returns the categorical variables of some terms, in the formula's order.
func (f *formulaModel) factorsOf(terms []formula.Term) []stats.Factor {
	var factors []stats.Factor
	used := slices.Concat(terms...)
	for v, values := range f.data {
		if values.IsFactor() && slices.Contains(used, v) {
			name := f.parsed.Variables[v].Column
			factors = append(factors, stats.Factor{Name: name, Levels: values.Levels, Codes: values.Codes})
		}
	}
	return factors
}

// predictorsIn returns the continuous variables of some terms.
func (f *formulaModel) predictorsIn(terms []formula.Term) []stats.Covariate {
	var predictors []stats.Covariate
	used := slices.Concat(terms...)
	for v, values := range f.data {
		if !values.IsFactor() && slices.Contains(used, v) {
			predictors = append(predictors, stats.Covariate{Name: f.parsed.Variables[v].Column, Values: values.Numbers})
		}
	}
	return predictors
}

// groups returns the cells that the contrasts speak of, or nil if they touch no factor. In ~ a * b a coefficient of a
// belongs to one level of b, so b counts too, unless that leaves some sample alone in its cell.
func (f *formulaModel) groups(touched []formula.Term) *stats.Factor {
	wider := slices.DeleteFunc(slices.Clone(f.parsed.Terms), func(t formula.Term) bool {
		return !slices.ContainsFunc(touched, t.Contains)
	})
	factors := f.factorsOf(wider)
	if len(factors) > 0 && smallestLevel(cellsOf(factors...)) == 1 {
		factors = f.factorsOf(touched)
	}
	if len(factors) == 0 {
		return nil
	}
	return new(cellsOf(factors...))
}

func smallestLevel(factor stats.Factor) int {
	sizes := make([]int, len(factor.Levels))
	for _, code := range factor.Codes {
		sizes[code]++
	}
	return slices.Min(sizes)
}

// smallestCell returns the size of the smallest cell of the touched factors. If only numbers are touched, it is
// one over the largest leverage in their terms, which for groups would be the same.
func (f *formulaModel) smallestCell(touched []formula.Term) float64 {
	factors := f.factorsOf(touched)
	if len(factors) > 0 {
		return float64(smallestLevel(cellsOf(factors...)))
	}
	samples := len(f.columns[0].Values)
	values := slices.Repeat([]float64{1}, samples)
	for _, column := range f.columns {
		if slices.ContainsFunc(touched, func(t formula.Term) bool { return slices.Equal(t, column.Term) }) {
			values = append(values, column.Values...)
		}
	}
	var decomposition mat.SVD
	if !decomposition.Factorize(mat.NewDense(len(values)/samples, samples, values), mat.SVDThinV) {
		return float64(samples)
	}
	var basis mat.Dense
	decomposition.VTo(&basis)
	rank, largest := decomposition.Rank(1e-12), 0.0
	for sample := range samples {
		row := basis.RawRowView(sample)[:rank]
		largest = max(largest, floats.Dot(row, row))
	}
	return 1 / largest
}

// describe notes what a reader needs to understand the coefficients.
func (f *formulaModel) describe(question *Question) {
	question.Interactions = slices.ContainsFunc(f.columns, func(column formula.Column) bool {
		return len(column.Term) > 1 && len(column.EveryLevel) < len(column.Term)
	})
	for v, variable := range f.parsed.Variables {
		if !f.data[v].IsFactor() {
			question.Continuous = append(question.Continuous, variable.Column)
			question.Splines = question.Splines || variable.SplineDF > 0
			continue
		}
		keepsFirst := func(column formula.Column) bool { return slices.Contains(column.EveryLevel, v) }
		dropsFirst := func(column formula.Column) bool { return slices.Contains(column.Term, v) && !keepsFirst(column) }
		if slices.ContainsFunc(f.columns, dropsFirst) {
			question.FirstLevels = append(question.FirstLevels, variable.Column+" "+f.data[v].Levels[0])
		}
		if slices.ContainsFunc(f.columns, keepsFirst) {
			question.EveryLevel = append(question.EveryLevel, variable.Column)
		}
	}
}

// termsOf returns the terms of the named columns.
func (f *formulaModel) termsOf(columns []string) []formula.Term {
	var terms []formula.Term
	for _, column := range f.columns {
		if slices.Contains(columns, column.Name) {
			terms = append(terms, column.Term)
		}
	}
	return terms
}

// emptyCellIn words the first empty cell in an interaction among some terms. It returns "" if there is none.
func (f *formulaModel) emptyCellIn(terms []formula.Term) string {
	for _, term := range terms {
		factors := f.factorsOf([]formula.Term{term})
		if len(factors) < 2 {
			continue
		}
		if empty := emptyCell(factors...); empty != "" {
			return empty + "; leave that interaction out of the formula, or compare cells that have samples " +
				"with --group, --across and --contrast"
		}
	}
	return ""
}
