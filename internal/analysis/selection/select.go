package selection

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Rules are the error rates and the choices of the procedures, with every default filled in.
type Rules struct {
	Alpha               float64
	K                   int
	Screen, FDR, Within string // The steps of the three-step procedure.
	Order               string // Of the ordered walks.
	Draws               int    // Of the resampled list. 0 leaves it out.
	Tests               stats.Options
	Normalisation       string // What the values went through. Every guarantee rests on that too.
}

// Input is what a procedure selects from.
//
// A test is one contrast of one gene. A slice "by test" has an entry for each, the contrasts of a gene together:
// that of gene g and contrast c is at Test(g, c). Genes that could not be tested are there too, with NaN.
type Input struct {
	Rules     Rules
	Evidence  *evidence.Evidence
	Contrasts []stats.Contrast
	Tests     *stats.Tests // Its Estimate, T and P are by test.
	Progress  evidence.Progress

	order func() *Order
}

// Genes returns the number of genes, tested or not.
func (in *Input) Genes() int { return in.Evidence.Fits.Len() }

// Test returns the place of a gene's contrast in a slice by test.
func (in *Input) Test(gene, contrast int) int { return gene*len(in.Contrasts) + contrast }

// OfContrast returns one contrast's entries of a slice by test: one for each gene.
func (in *Input) OfContrast(byTest []float64, contrast int) []float64 {
	values := make([]float64, in.Genes())
	for gene := range values {
		values[gene] = byTest[in.Test(gene, contrast)]
	}
	return values
}

// Results are the lists of the Procedures, in their order, and what they were selected from.
type Results struct {
	*Input
	Lists []*List
}

// Select tests every gene, and runs the Procedures.
func Select(ctx context.Context, e *evidence.Evidence, rules Rules, tell evidence.Progress) (*Results, error) {
	defer progress.Begin(ctx, "Testing and selecting genes").End()
	tests, err := e.Design.TestAll(e.Fits, rules.Tests)
	if err == nil && rules.Order == choices.M2Trend {
		err = e.Design.Detrend(tests, nil)
	}
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	in := &Input{Rules: rules, Evidence: e, Contrasts: e.Design.Contrasts(), Tests: tests, Progress: tell}
	in.order = sync.OnceValue(in.newOrder)

	lists := make([]*List, len(Procedures))
	err = parallel.Each(len(Procedures), func(i int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		list, err := Procedures[i].Select(ctx, in)
		if err != nil || list == nil {
			return err
		}
		list.complete(Procedures[i], in)
		lists[i] = list
		return nil
	})
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	return &Results{in, slices.DeleteFunc(lists, func(list *List) bool { return list == nil })}, nil
}

// List returns a procedure's list, or nil if it was left out.
func (r *Results) List(procedure *Procedure) *List {
	for _, list := range r.Lists {
		if list.Procedure == procedure {
			return list
		}
	}
	return nil
}
