package formula

import (
	"fmt"
	"slices"
	"strconv"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Values are those of one variable, for each sample. None may be missing.
type Values struct {
	Numbers []float64 // Of a continuous variable.
	Levels  []string  // Of a factor. The others are compared with the first.
	Codes   []int     // Of a factor: indices of Levels.
}

// IsFactor reports whether the variable is categorical.
func (v Values) IsFactor() bool { return v.Levels != nil }

// SortedFactor returns a factor whose levels are in the order that R gives them in an English locale:
// alphabetical whatever the case, with "day10" before "day2".
func SortedFactor(cells []string) Values {
	levels := slices.Compact(slices.Sorted(slices.Values(cells)))
	slices.SortStableFunc(levels, collate.New(language.English).CompareString)
	factor := Values{Levels: levels}
	for _, cell := range cells {
		factor.Codes = append(factor.Codes, slices.Index(levels, cell))
	}
	return factor
}

// NumberedFactor returns a factor whose levels are numbers, in ascending order.
func NumberedFactor(numbers []float64) Values {
	distinct := slices.Compact(slices.Sorted(slices.Values(numbers)))
	var factor Values
	for _, number := range distinct {
		factor.Levels = append(factor.Levels, strconv.FormatFloat(number, 'f', -1, 64))
	}
	for _, number := range numbers {
		factor.Codes = append(factor.Codes, slices.Index(distinct, number))
	}
	return factor
}

// A Column is one of the model matrix.
type Column struct {
	Name   string // That of its coefficient in R.
	Term   Term   // It is empty for the intercept.
	Values []float64
	// EveryLevel has the term's factors that keep their first level, and so are not compared with it.
	EveryLevel []int
}

// Columns returns the model matrix, as R's model.matrix does with treatment contrasts.
// data has the values of each of the formula's Variables.
func (f *Formula) Columns(data []Values) ([]Column, error) {
	samples := max(len(data[0].Numbers), len(data[0].Codes))
	ones := slices.Repeat([]float64{1}, samples)
	var columns []Column
	if f.Intercept {
		columns = append(columns, Column{Name: "(Intercept)", Values: ones})
	}
	lacksIntercept := !f.Intercept
	for t, term := range f.Terms {
		products := []Column{{Term: term, Values: ones}}
		var keepFirst []int
		for _, variable := range term {
			everyLevel := !f.hasMargin(t, variable)
			if lacksIntercept && data[variable].IsFactor() { // The first factor makes up for the intercept.
				everyLevel, lacksIntercept = true, false
			}
			if everyLevel && data[variable].IsFactor() {
				keepFirst = append(keepFirst, variable)
			}
			own, err := f.Variables[variable].columns(data[variable], everyLevel)
			if err != nil {
				return nil, err
			}
			if len(columns)+len(products)*len(own) > MostColumns {
				return nil, fmt.Errorf("with %s the model passes the limit of %s",
					f.Variables[variable].Label, words.Count(MostColumns, "column"))
			}
			products = multiply(products, own)
		}
		for _, column := range products {
			column.EveryLevel = keepFirst
			columns = append(columns, column)
		}
	}
	return columns, nil
}

// hasMargin reports whether an earlier term holds what is left of the t-th without one of its variables.
// Then that variable's first level is in the model already, and needs no column.
func (f *Formula) hasMargin(t, variable int) bool {
	margin := slices.DeleteFunc(slices.Clone(f.Terms[t]), func(other int) bool { return other == variable })
	containsMargin := func(earlier Term) bool { return earlier.Contains(margin) }
	return len(margin) == 0 || slices.ContainsFunc(f.Terms[:t], containsMargin)
}

// columns codes one variable. A factor gets a column of zeros and ones for every level, or for all but the first.
func (v Variable) columns(values Values, everyLevel bool) ([]Column, error) {
	switch {
	case v.SplineDF > 0:
		return v.splineColumns(values.Numbers)
	case !values.IsFactor():
		return []Column{{Name: v.Label, Values: values.Numbers}}, nil
	case len(values.Levels) < 2:
		return nil, fmt.Errorf("%s is %s in every sample, so it has no effect; leave it out",
			words.Quote(v.Column), words.List(values.Levels))
	}
	columns := make([]Column, len(values.Levels))
	for code, level := range values.Levels {
		columns[code] = Column{Name: v.Label + level, Values: make([]float64, len(values.Codes))}
	}
	for sample, code := range values.Codes {
		columns[code].Values[sample] = 1
	}
	if everyLevel {
		return columns, nil
	}
	return columns[1:], nil
}

func (v Variable) splineColumns(x []float64) ([]Column, error) {
	basis, ok := naturalSpline(x, v.SplineDF)
	if !ok {
		return nil, fmt.Errorf("%s has too few different values for %s; give it fewer degrees of freedom, or use factor()",
			words.Quote(v.Column), v.Label)
	}
	if len(basis) == 1 {
		return []Column{{Name: v.Label, Values: basis[0]}}, nil
	}
	var columns []Column
	for j, values := range basis {
		columns = append(columns, Column{Name: v.Label + strconv.Itoa(j+1), Values: values})
	}
	return columns, nil
}

// multiply returns the product of each column so far with each next one. The earlier variables vary fastest.
func multiply(sofar, next []Column) []Column {
	var products []Column
	for _, right := range next {
		for _, left := range sofar {
			name := right.Name
			if left.Name != "" {
				name = left.Name + ":" + name
			}
			values := floats.MulTo(make([]float64, len(left.Values)), left.Values, right.Values)
			products = append(products, Column{Name: name, Term: left.Term, Values: values})
		}
	}
	return products
}
