package evidence

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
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

// mostHeldValues is the size up to which a matrix stays in memory for later passes: 256 MB. Tests lower it.
var mostHeldValues = 32 << 20

// mostHeldRows ends the holding too, since so many rows need the memory for their tests.
const mostHeldRows = 1_000_000

// A replay makes later passes possible. It holds the blocks of the first one, unless they are many and their files
// can be read again.
type replay struct {
	source *source
	wanted bool
	// mustHold says that reading again is impossible, as for a pipe, or would take the same memory.
	mustHold bool

	held         []heldBlock
	rows, values int // In all blocks so far, held or not.
}

type heldBlock struct {
	rows   []int
	values *mat.Dense
}

func newReplay(s *source, wanted bool) *replay {
	return &replay{source: s, wanted: wanted, mustHold: s.processing.NeedsAllGenes() || !s.study.Input.CanReopen()}
}

func (r *replay) holds() bool {
	return r.mustHold || r.values <= mostHeldValues && r.rows <= mostHeldRows
}

// remember is shown each block of the first pass.
func (r *replay) remember(rows []int, values *mat.Dense) {
	r.rows += len(rows)
	r.values += len(values.RawMatrix().Data)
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

// readAgain reads the files anew, and refuses them if they have changed since the first pass.
func (r *replay) readAgain(ctx context.Context, allRows []int, visit Visit) error {
	input := r.source.study.Input
	reader, err := input.Reopen()
	if err != nil {
		return err
	}
	defer reader.Close()

	changed := refusal.Errorf("%s: it changed while gxpipe was reading it; run again once it is complete",
		input.Files.Matrix[0])
	if !slices.Equal(reader.Samples, input.Reader.Samples) {
		return changed
	}
	again := newSource(r.source.study, r.source.processing)
	err = again.each(ctx, reader, nil, func(b block) error {
		genes, known := GenesAt(allRows, b.Rows)
		if !known {
			return changed
		}
		return visit(genes, b.Values)
	})
	sameContent := func(a, b ingest.File) bool { return a.SHA256 == b.SHA256 }
	if err == nil && !slices.EqualFunc(reader.Files, input.Reader.Files, sameContent) {
		return changed
	}
	return err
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
