// Package prepare does all that comes before the test: it merges, filters, transforms, normalises and weighs.
// It gives the values in blocks of genes, and the final design.
package prepare

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// Values are a study's values as they are tested. Unless a step needs all genes, they are prepared as they are read.
type Values struct {
	// Design is the study's, with the correlation and the sample weights that the values give. It may be nil, as that may.
	Design     *stats.Design
	Replicates dataset.Merger
	Findings   Findings

	// Of read counts:
	Libraries  []float64       // Each sample's effective library size.
	MeanCounts map[int]float64 // By the row of the input.

	data  *dataset.Dataset
	study *study.Study
	todo  *spec.Spec // What gxpipe normalize has not done already.
	whole []Block    // If a step needs all genes: those that pass the filter, and then any others.
}

// A Block is some genes with their values. One of genes that the filter dropped has no Values.
type Block struct {
	*ingest.Matrix
	Counts *mat.Dense // With --counts, what the values were made from.
}

// Findings are what the steps did, and what they found amiss. Package present words them.
type Findings struct {
	Skipped []spec.Option // gxpipe normalize had applied them.

	Rows, Genes  int  // Before and after duplicates were merged, if there were any.
	ByMeanSquare bool // The highest of them was judged by that.

	Replicates, Samples int // Before and after technical replicates were merged, if there were any,
	ReplicatesColumn    string

	SeemLogged, SeemPerMillion bool // The values that were given as counts.
	FilteredAsOneGroup         bool
	KeepsDepth                 bool // Counts were only transformed.

	// The numbers of genes:
	TiesKept, TiesMoved int // in which whole groups hold one value;
	FloorsMoved         int // whose commonest, lowest value the normalisation moves with the groups.
}

// Prepare does the steps that need all genes, and leaves the others to Each.
func Prepare(ctx context.Context, data *dataset.Dataset, s *study.Study, wanted *spec.Spec) (*Values, error) {
	todo, err := data.History.Remaining(wanted)
	if err != nil {
		return nil, err
	}
	v := &Values{Design: s.Design, data: data, study: s, todo: todo}
	v.planReplicates()
	v.Findings.KeepsDepth = data.HoldsCounts && todo.Transform != "" && todo.Normalize == ""
	v.Findings.Skipped = slices.DeleteFunc(wanted.GivenOptions(), func(option spec.Option) bool {
		return option.Stage != spec.Preparing || todo.Given(option.Name)
	})
	if !todo.NeedsAllGenes() {
		return v, nil
	}
	genes, err := data.All(ctx)
	if err != nil || genes == nil {
		return v, err
	}
	v.whole, err = v.process(ctx, genes)
	if err != nil {
		return nil, err
	}
	return v, v.whiten(ctx)
}

// Each visits the genes. Unless CanRepeat, it serves only once.
func (v *Values) Each(ctx context.Context, visit func(Block) error) error {
	visitAll := func(blocks []Block, err error) error {
		for i := 0; i < len(blocks) && err == nil; i++ {
			err = visit(blocks[i])
		}
		return err
	}
	if whole := v.whole; v.todo.NeedsAllGenes() {
		v.whole = nil
		return visitAll(whole, nil)
	}
	return v.data.Each(ctx, func(genes *ingest.Matrix) error { return visitAll(v.process(ctx, genes)) })
}

// CanRepeat reports whether Each can be called again, at the price of reading the files again.
func (v *Values) CanRepeat() bool { return !v.todo.NeedsAllGenes() && v.data.CanRepeat() }

// All returns the genes that pass the filter, with their values, and the others without. It takes the place of Each.
func (v *Values) All(ctx context.Context) (kept, filtered *ingest.Matrix, err error) {
	var blocks []*ingest.Matrix
	filtered = new(ingest.Matrix)
	err = v.Each(ctx, func(b Block) error {
		if b.Values == nil {
			filtered = b.Matrix
		} else {
			blocks = append(blocks, b.Matrix)
		}
		return nil
	})
	return ingest.Concatenate(blocks), filtered, err
}

// Applied returns the options that were still to be done.
func (v *Values) Applied() *spec.Spec { return v.todo }

// Outcome returns what a later stage must know of the values, with what earlier ones found.
func (v *Values) Outcome() dataset.Outcome {
	earlier := v.data.History.Outcome
	return dataset.Outcome{
		Replicates: cmp.Or(v.Replicates, earlier.Replicates),
		Unsound:    earlier.Unsound || v.Findings.FloorsMoved > 0,
	}
}

// whiten estimates the correlation within subjects and the samples' weights, where they are asked for.
// It sees all genes, so every shard arrives at the same numbers.
func (v *Values) whiten(ctx context.Context) (err error) {
	if !v.todo.Whitens() {
		return nil
	}
	defer progress.Begin(ctx, "Estimating the samples' correlation or weights").End()
	values, options := v.whole[0].Values, stats.WhitenOptions{SampleWeights: v.todo.SampleWeights}
	if v.todo.Variance == stats.Voom {
		values, options.Libraries = v.whole[0].Counts, v.Libraries
	}
	v.Design, err = v.Design.Whiten(ctx, values, options)
	if err != nil {
		return cmp.Or(ctx.Err(), refusal.Errorf("%s: %w", cmp.Or(v.todo.Samples, v.data.Name), err))
	}
	return nil
}
