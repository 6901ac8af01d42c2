package selection

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// Input is what a procedure selects from.
//
// A test is one contrast of one gene. A slice "by test" has an entry for each, the contrasts of a gene together:
// that of gene g and contrast c is at Test(g, c). Genes that could not be tested are there too, with NaN.
type Input struct {
	Spec      *spec.Spec
	Evidence  *evidence.Evidence
	Contrasts []stats.Contrast
	Tests     *stats.Tests // Its Estimate, T and P are by test.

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

// pass returns the evidence's Pass, which it must have, as package stats takes it.
func (in *Input) pass(ctx context.Context) stats.Pass {
	return func(visit func(genes []int, values *mat.Dense) error) error { return in.Evidence.Pass(ctx, visit) }
}

// followsTrend reports whether a prior of the variances follows the genes' means.
func (in *Input) followsTrend() bool {
	return in.Spec.Variance == stats.Trend || in.Spec.Variance == stats.Voom
}

// Results are the lists of the Procedures, in their order, and what they were selected from.
type Results struct {
	*Input
	Lists []*List
}

// Select tests every gene, and runs the Procedures.
func Select(ctx context.Context, e *evidence.Evidence, s *spec.Spec) (*Results, error) {
	defer progress.Begin(ctx, "Testing and selecting genes").End()
	tests, err := e.Design.TestAll(e.Fits, s.Tests())
	if err == nil && s.Order == choices.M2Trend {
		err = e.Design.Detrend(tests, nil)
	}
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	in := &Input{Spec: s, Evidence: e, Contrasts: e.Design.Contrasts(), Tests: tests}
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
	return r.first(func(list *List) bool { return list.Procedure == procedure })
}

// Broad returns the first of the run's two answers.
func (r *Results) Broad() *List {
	return r.first(func(list *List) bool { return list.Procedure.Role == Broad })
}

// Short returns the second, or nil if the run made no draws.
func (r *Results) Short() *List {
	return r.first(func(list *List) bool { return list.Procedure.Role == Short })
}

// Calibrated returns the ordered list whose level is calibrated.
func (r *Results) Calibrated() *List {
	return r.first(func(list *List) bool { return list.Walk != nil && list.Walk.Calibration != nil })
}

func (r *Results) first(is func(*List) bool) *List {
	if found := slices.IndexFunc(r.Lists, is); found >= 0 {
		return r.Lists[found]
	}
	return nil
}
