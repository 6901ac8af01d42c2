package resample

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Whitening mixes samples, so a missing value cannot simply be left out afterwards. Instead it is set to 0, and the
// gene's model gains a column that is 1 in that sample alone. That is generalised least squares on the other values.

// whiten returns a gene's whitened values, and takes the basis that suits them.
func (l *loader) whiten(values []float64) []float64 {
	model := l.run.complete.model
	l.whitened = append(l.whitened[:0], values...)
	l.absorbers = l.absorbers[:0]
	for sample, value := range values {
		if absent(value) {
			l.whitened[sample] = 0
			column := make([]float64, len(values))
			column[sample] = 1
			model.Whiten(column)
			l.absorbers = append(l.absorbers, column)
		}
	}
	model.Whiten(l.whitened)
	if len(l.absorbers) > 0 {
		l.basis = newBasis(&Model{Columns: slices.Concat(model.Columns, l.absorbers)})
	}
	return l.whitened
}

// setWhitened makes the gap of a gene whose model has these further columns, for the contrast whose direction in the
// complete basis is given. The gene loses the parts of the columns that lie outside the null model. Each form is a
// combination of the columns whose part there is one of an orthonormal set. As u is orthogonal to the null model,
//
//	|Pu|² = 1 − Σ over forms f of (f·u)².
func (g *gap) setWhitened(complete *basis, direction []float64, absorbers [][]float64) {
	*g = gap{missing: g.missing[:0], forms: g.forms[:0], formsOnly: true}
	for sample := range direction {
		if slices.ContainsFunc(absorbers, func(column []float64) bool { return column[sample] != 0 }) {
			g.missing = append(g.missing, sample)
		}
	}
	var outsides, forms [][]float64
	unused := make([]float64, len(complete.vectors))
	for _, column := range absorbers {
		outside, form := slices.Clone(column), slices.Clone(column)
		complete.project(outside, unused)
		floats.AddScaled(outside, floats.Dot(column, direction), direction)
		for i, earlier := range outsides {
			along := floats.Dot(outside, earlier)
			floats.AddScaled(outside, -along, earlier)
			floats.AddScaled(form, -along, forms[i])
		}
		size := length(outside)
		if size <= dependent*length(column) {
			continue
		}
		floats.Scale(1/size, outside)
		floats.Scale(1/size, form)
		outsides, forms = append(outsides, outside), append(forms, form)
		for _, sample := range g.missing {
			g.forms = append(g.forms, form[sample])
		}
	}
	g.stretch = floats.Dot(g.forms, g.forms) // By the Cauchy–Schwarz inequality.
}
