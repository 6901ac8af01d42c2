package evidence

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/dataset"
)

// A Pass goes over the processed values once more, in blocks. Genes that the expression filter dropped are not in it.
type Pass func(ctx context.Context, visit Visit) error

// A Visit receives a block, which it must not change. Row i of values belongs to genes[i] of the Evidence.
type Visit func(genes []int, values *mat.Dense) error

// EndPasses frees the matrix, if it was held for them. Call it once no step needs the Pass any more.
func (e *Evidence) EndPasses() {
	e.Pass = nil
	for gene, values := range e.Values {
		e.Values[gene] = slices.Clone(values) // It may be a row of a block.
	}
}

// EachGene visits every gene of one reading in order. It gives the values of those that the Pass has, and else nil.
func (e *Evidence) EachGene(ctx context.Context, visit func(gene int, values []float64) error) error {
	next := 0
	catchUp := func(end int) error {
		for ; next < end; next++ {
			if err := visit(next, nil); err != nil {
				return err
			}
		}
		return nil
	}
	if e.Pass == nil {
		return catchUp(e.Fits.Len())
	}
	err := e.Pass(ctx, func(genes []int, values *mat.Dense) error {
		for i, gene := range genes {
			if err := catchUp(gene); err != nil {
				return err
			}
			if err := visit(gene, values.RawRowView(i)); err != nil {
				return err
			}
			next++
		}
		return nil
	})
	if err != nil {
		return err
	}
	return catchUp(e.Fits.Len())
}

// mostHeldRows ends the holding, as dataset.MostHeldValues does, since so many rows need the memory for their tests.
const mostHeldRows = 1_000_000

// A replay makes later passes possible. It holds the blocks of the first one, unless they are many and their files
// can be read again.
type replay struct {
	values *prepare.Values
	name   string // Of the matrix.
	wanted bool

	held        []heldBlock
	rows, cells int // In all blocks so far, held or not.
}

type heldBlock struct {
	rows   []int
	values *mat.Dense
}

func (r *replay) holds() bool {
	return !r.values.CanRepeat() || r.cells <= dataset.MostHeldValues && r.rows <= mostHeldRows
}

// remember is shown each block of the first pass.
func (r *replay) remember(rows []int, values *mat.Dense) {
	r.rows += len(rows)
	r.cells += len(values.RawMatrix().Data)
	if r.wanted && r.holds() {
		r.held = append(r.held, heldBlock{rows, values})
	} else {
		r.held = nil
	}
}

// pass returns the Pass over evidence whose genes come from these rows of the input.
func (r *replay) pass(allRows []int) Pass {
	switch {
	case !r.wanted:
		return nil
	case !r.holds():
		return func(ctx context.Context, visit Visit) error { return r.readAgain(ctx, allRows, visit) }
	}
	return func(ctx context.Context, visit Visit) error {
		for _, b := range r.held {
			if err := ctx.Err(); err != nil {
				return err
			}
			genes, _ := GenesAt(allRows, b.rows)
			if err := visit(genes, b.values); err != nil {
				return err
			}
		}
		return nil
	}
}

func (r *replay) readAgain(ctx context.Context, allRows []int, visit Visit) error {
	return r.values.Each(ctx, func(b prepare.Block) error {
		genes, known := GenesAt(allRows, b.Rows)
		if !known {
			return dataset.Changed(r.name)
		}
		return visit(genes, b.Values)
	})
}

// GenesAt finds rows of the input among all rows, which are ascending. It reports whether each is there.
func GenesAt(allRows, rows []int) (genes []int, known bool) {
	genes = make([]int, len(rows))
	next := 0
	for i, row := range rows {
		if next >= len(allRows) || allRows[next] != row { // Most rows follow the one before.
			next, known = slices.BinarySearch(allRows, row)
			if !known {
				return nil, false
			}
		}
		genes[i] = next
		next++
	}
	return genes, true
}
