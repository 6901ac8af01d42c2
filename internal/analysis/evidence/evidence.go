// Package evidence reduces an expression matrix, block by block, to a few numbers a gene.
//
// A gene's fit depends on its own row alone, so the matrix need never be in memory at once, and the evidence of
// shards merges exactly. Later steps that need values get those of a few genes (see Quota), or a second Pass.
package evidence

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// Evidence is what a study says of each gene. Genes and Fits have an entry for each, in the input's order.
type Evidence struct {
	Design   *stats.Design
	Question study.Question
	Paired   bool // The model's first block holds pairs.
	// MeanIsTested says that a gene's overall mean is no blind summary of it, as in a one-sample test.
	MeanIsTested bool
	Samples      []string
	Libraries    []float64 // Of read counts, each sample's effective library size. Otherwise nil.
	Replicates   Merger
	HoldsCounts  bool // The files say that their values are read counts.

	Genes        *ingest.Matrix // Ids, rows and annotation, without values.
	SymbolColumn string
	Fits         *Fits
	MeanCounts   map[int]float64 // Of read counts, by the row of the input. Otherwise it is empty.
	Values       Values          // Of the genes that a Quota kept.
	Pass         Pass            // It is nil unless the Recipe asked for it.

	// Sheet has the columns of the sample sheet. It is nil without one, and from shards of the first format.
	Sheet []study.Variable

	Inputs  []ingest.File
	Remarks remarks.Log
	Unsound bool // One of its warnings says that no error rate holds.
}

// Values has the processed values of some genes.
type Values map[int][]float64

// Of returns the values of each of the genes.
func (v Values) Of(genes []int) [][]float64 {
	rows := make([][]float64, len(genes))
	for i, gene := range genes {
		rows[i] = v[gene]
	}
	return rows
}

// genes returns the genes that have values, ascending.
func (v Values) genes() []int {
	genes := slices.AppendSeq(make([]int, 0, len(v)), maps.Keys(v))
	return series.Pick(genes, ascending(genes))
}

// ascending returns the places of some whole numbers, from the smallest up.
func ascending(numbers []int) []int {
	keys := make([]float64, len(numbers))
	for i, number := range numbers {
		keys[i] = float64(number)
	}
	return sorted.Ascending(keys)
}

// A Recipe says what evidence to gather.
type Recipe struct {
	Processing Processing
	Tests      stats.Options
	Keep       []Quota // The genes whose values later steps need.
	SecondPass bool    // A later step needs the values of all genes.
	Shard      Shard
	Progress   Progress
	// CheckSize is told after each block how many genes there are so far, and how many are tested. It may be nil.
	CheckSize func(genes, tested int) error
}

// A Shard is the Index-th of Count parts of a job, counting from 1. The zero Shard is the whole job.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Progress is told how much of a long step is done. total is 0 if it is not known. It may be nil.
type Progress func(step string, done, total int)

// Of returns the function that counts a step, for p and for the terminal.
func (p Progress) Of(step *progress.Step) func(done, total int) {
	return func(done, total int) {
		step.Count(done, total)
		if p != nil {
			p(step.Name(), done, total)
		}
	}
}

// LowCount is the status of a gene that the expression filter dropped.
const LowCount stats.Status = "low_count"

// Gather reads the study, and fits each gene.
func Gather(ctx context.Context, s *study.Study, recipe Recipe) (*Evidence, error) {
	if recipe.CheckSize != nil && recipe.Processing.MergeDuplicates == "" {
		err := recipe.CheckSize(s.Input.Reader.Genes, 0) // That is 0 unless the format tells.
		if err != nil {
			return nil, err
		}
	}
	var (
		source = newSource(s, recipe.Processing)
		keeper = newKeeper(recipe.Keep)
		replay = newReplay(source, recipe.SecondPass)
		blocks []*ingest.Matrix
		fits   []*Fits
		genes  int
		tested int
	)
	err := source.each(ctx, s.Input.Reader, recipe.Progress, func(b block) error {
		if err := source.whiten(ctx, b, recipe.Tests.Variance); err != nil {
			return err
		}
		blockFits, err := fitBlock(ctx, source.design, b, recipe.Tests)
		if err != nil {
			return err
		}
		if recipe.Processing.NeedsAllGenes() {
			b.Matrix, blockFits = recipe.Shard.own(b.Matrix, blockFits)
		}
		if b.Values != nil {
			replay.remember(b.Rows, b.Values)
		}
		keeper.watch(b.Rows, blockFits, b.Values, replay.held != nil)
		b.Values = nil
		blocks = append(blocks, b.Matrix)
		fits = append(fits, NewFits(blockFits))
		genes += len(blockFits)
		if recipe.CheckSize == nil {
			return nil
		}
		tested += fits[len(fits)-1].countTested()
		return recipe.CheckSize(genes, tested)
	})
	if err != nil {
		return nil, err
	}

	defer progress.Begin(ctx, "Collecting the fits").End()
	e := source.evidence(ingest.Concatenate(blocks), joinFits(fits...))
	e.Values = keeper.finish()
	e.sortByRow()
	e.Pass = replay.pass(e.Genes.Rows)
	return e, nil
}

// InMemory fits a matrix that is processed already, as a simulation's is. It keeps all values.
func InMemory(ctx context.Context, design *stats.Design, values *mat.Dense, tests stats.Options) (*Evidence, error) {
	fits, err := design.FitContext(ctx, values, tests)
	if err != nil {
		return nil, err
	}
	rows := series.Indices(len(fits))
	e := &Evidence{Design: design, Genes: &ingest.Matrix{Rows: rows}, Fits: NewFits(fits), Values: make(Values, len(rows))}
	for _, row := range rows {
		e.Values[row] = values.RawRowView(row)
	}
	e.Pass = func(_ context.Context, visit Visit) error { return visit(rows, values) }
	return e, nil
}

// Tested returns the genes that can be tested.
func (e *Evidence) Tested() []int {
	return series.Where(e.Fits.Len(), func(gene int) bool { return e.Fits.Status(gene) == stats.Tested })
}

// CountTested returns their number.
func (e *Evidence) CountTested() int { return e.Fits.countTested() }

// CountComplete returns the number of tested genes that have a value in every sample.
func (e *Evidence) CountComplete() int {
	samples := e.Design.Model().Samples
	return len(slices.DeleteFunc(e.Tested(), func(gene int) bool { return e.Fits.At(gene).N < samples }))
}

// NotTested counts the other genes, by their status.
func (e *Evidence) NotTested() map[string]int {
	counts := map[string]int{}
	for gene := range e.Fits.Len() {
		status := e.Fits.Status(gene)
		if status != stats.Tested {
			counts[string(status)]++
		}
	}
	return counts
}

func fitBlock(ctx context.Context, design *stats.Design, b block, tests stats.Options) ([]stats.Fit, error) {
	if b.Values == nil {
		return filteredFits(len(b.Genes)), nil
	}
	defer progress.Begin(ctx, "Fitting genes").End()
	fits, err := design.FitContext(ctx, b.Values, tests)
	if err == nil && tests.Variance == stats.Voom {
		defer progress.Begin(ctx, "Weighing the counts by voom").End()
		err = design.Weigh(fits, b.counts, b.libraries)
	}
	return fits, refusal.Wrap(err)
}

func filteredFits(genes int) []stats.Fit {
	return slices.Repeat([]stats.Fit{{Status: LowCount, Mean: math.NaN()}}, genes)
}

// own returns the shard's part of a block that holds the genes of all shards.
func (s Shard) own(genes *ingest.Matrix, fits []stats.Fit) (*ingest.Matrix, []stats.Fit) {
	if s.Count <= 1 {
		return genes, fits
	}
	own := series.Where(len(fits), func(gene int) bool { return s.has(genes.Rows[gene]) })
	return genes.Pick(own), series.Pick(fits, own)
}

func (s Shard) has(row int) bool { return row%s.Count == s.Index-1 }
