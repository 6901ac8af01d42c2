package selection

import (
	"cmp"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A List is the calls of one procedure. Input says what "by test" means.
type List struct {
	Directions []hierarchical.Direction // By test. Input.CallWhere makes them from adjusted p-values.

	// These may be left empty:
	OwnLevel    *float64     // The p-value at which each test was made, if that is not α. It is only reported.
	Adjusted    []float64    // By test: the smallest α at which it is called. It becomes the column p_NAME.
	Estimate, P []float64    // By test, if they are not those of Input.Tests.
	Assumes     []Assumption // If this run assumes other things than the Procedure says.
	// How it went, for a list that is made in one of these ways:
	Steps     *ThreeStep
	Walk      *Walk
	Resampled *stats.Resampled

	// Select fills these in:
	Procedure *Procedure
	Level     float64 // OwnLevel, or else α.
	Calls     [][]int // For each contrast, the called genes by increasing p.
}

// AdjustWithinContrasts applies a function such as screening.Holm to each contrast's p-values on their own.
// Its result is by test.
func (in *Input) AdjustWithinContrasts(adjust func(p []float64) []float64) []float64 {
	adjusted := make([]float64, len(in.Tests.P))
	for contrast := range in.Contrasts {
		for gene, p := range adjust(in.OfContrast(in.Tests.P, contrast)) {
			adjusted[in.Test(gene, contrast)] = p
		}
	}
	return adjusted
}

// CallWhere calls each test whose adjusted p-value is at most α, in the direction of its statistic.
func (in *Input) CallWhere(adjusted []float64) []hierarchical.Direction {
	directions := make([]hierarchical.Direction, len(adjusted))
	for test, p := range adjusted {
		if p <= in.Spec.Alpha {
			directions[test] = hierarchical.DirectionOf(in.signs()[test])
		}
	}
	return directions
}

// complete fills in what the procedure left open.
func (l *List) complete(procedure *Procedure, in *Input) {
	l.Procedure = procedure
	l.Level = *cmp.Or(l.OwnLevel, &in.Spec.Alpha)
	if l.Assumes == nil {
		l.Assumes = procedure.Assumes
	}
	if l.Estimate == nil {
		l.Estimate = in.Tests.Estimate
	}
	if l.P == nil {
		l.P = in.Tests.P
	}
	l.Calls = make([][]int, len(in.Contrasts))
	for test, direction := range l.Directions {
		if direction != hierarchical.None {
			gene, contrast := test/len(in.Contrasts), test%len(in.Contrasts)
			l.Calls[contrast] = append(l.Calls[contrast], gene)
		}
	}
	for contrast, called := range l.Calls {
		p := make([]float64, len(called))
		for i, gene := range called {
			p[i] = l.P[in.Test(gene, contrast)]
		}
		l.Calls[contrast] = series.Pick(called, sorted.Ascending(p))
	}
}

// Called returns the genes called in one direction of a contrast, by increasing p.
func (l *List) Called(contrast int, direction hierarchical.Direction) []int {
	var genes []int
	for _, gene := range l.Calls[contrast] {
		if l.Directions[gene*len(l.Calls)+contrast] == direction {
			genes = append(genes, gene)
		}
	}
	return genes
}

// Count returns the number of calls in each direction of a contrast.
func (l *List) Count(contrast int) (up, down int) {
	up = len(l.Called(contrast, hierarchical.Up))
	return up, len(l.Calls[contrast]) - up
}

// GenesCalled returns the number of genes with a call in any contrast.
func (l *List) GenesCalled() int {
	called := make([]bool, len(l.Directions)/len(l.Calls))
	for _, genes := range l.Calls {
		for _, gene := range genes {
			called[gene] = true
		}
	}
	return series.Count(called, true)
}

// UpAndDown are the directions that a call can have.
var UpAndDown = []hierarchical.Direction{hierarchical.Up, hierarchical.Down}
