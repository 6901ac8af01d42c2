package evidence

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/stats"
)

// Needs are the values that later steps will ask for.
type Needs struct {
	Quotas     []Quota // For Evidence.Top, which gives the right genes only for a quota that was asked for.
	SecondPass bool    // For Evidence.Pass. That is still nil if the evidence comes from shards without all values.
	// CheckSize is told after each block how many genes there are so far, and how many are tested. It may be nil.
	CheckSize func(genes, tested int) error
}

// Gather fits each gene of a study.
func Gather(
	ctx context.Context, data *dataset.Dataset, s *study.Study, values *prepare.Values, tests stats.Options, needs Needs,
) (*Evidence, error) {
	var (
		leaders       = newLeaders(needs.Quotas)
		replay        = &replay{values: values, name: data.Name, wanted: needs.SecondPass}
		blocks        []*ingest.Matrix
		fits          []*Fits
		genes, tested int
	)
	err := values.Each(ctx, func(b prepare.Block) error {
		blockFits, err := fitBlock(ctx, values, b, tests)
		if err != nil {
			return err
		}
		if data.HasAllShards {
			own := series.Where(len(blockFits), func(gene int) bool { return data.Shard.Has(b.Rows[gene]) })
			b.Matrix, blockFits = b.Pick(own), series.Pick(blockFits, own)
		}
		if b.Values != nil {
			replay.remember(b.Rows, b.Values)
		}
		leaders.watch(b.Rows, blockFits, b.Values, replay.held != nil)
		b.Values = nil
		blocks = append(blocks, b.Matrix)
		fits = append(fits, NewFits(blockFits))
		if needs.CheckSize == nil {
			return nil
		}
		genes, tested = genes+len(blockFits), tested+fits[len(fits)-1].countTested()
		return needs.CheckSize(genes, tested)
	})
	if err != nil {
		return nil, err
	}

	defer progress.Begin(ctx, "Collecting the fits").End()
	e := Describe(data, s, values)
	e.Genes = cmp.Or(ingest.Concatenate(blocks), new(ingest.Matrix)) // A shard may have none.
	e.Fits, e.Values = joinFits(fits...), leaders.finish()
	e.sortByRow()
	e.Index()
	e.Pass = replay.pass(e.Genes.Rows)
	return e, nil
}

// Describe returns the evidence of a study that has been read, as yet with no genes.
func Describe(data *dataset.Dataset, s *study.Study, values *prepare.Values) *Evidence {
	done, applied := data.History.Done, values.Applied()
	normalisation := applied.Normalisation()
	if applied.Transform == "" {
		normalisation = cmp.Or(normalisation, done.Normalisation())
	}
	return &Evidence{
		Study: Study{
			Question:      s.Question,
			Samples:       s.Samples,
			Libraries:     values.Libraries,
			HoldsCounts:   data.HoldsCounts || data.History.ReadCounts && !done.Counts && done.Transform == "",
			SymbolColumn:  data.SymbolColumn,
			Inputs:        data.Files(),
			Sheet:         s.Variables(),
			Outcome:       values.Outcome(),
			Normalisation: normalisation,
			Excluded:      data.Excluded,
		},
		Design:      values.Design,
		Paired:      s.Paired,
		MeanCounts:  values.MeanCounts,
		Remarks:     data.Remarks(),
		History:     data.History,
		Review:      s.Review,
		Preparation: values.Findings,
	}
}

// InMemory fits a matrix that is prepared already, as a simulation's is. It keeps all values.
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
	e.Index()
	e.Pass = func(_ context.Context, visit Visit) error { return visit(rows, values) }
	return e, nil
}

func fitBlock(ctx context.Context, values *prepare.Values, b prepare.Block, tests stats.Options) ([]stats.Fit, error) {
	if b.Values == nil {
		return filteredFits(len(b.Genes)), nil
	}
	defer progress.Begin(ctx, "Fitting genes").End()
	fits, err := values.Design.FitContext(ctx, b.Values, tests)
	if err == nil && tests.Variance == stats.Voom {
		defer progress.Begin(ctx, "Weighing the counts by voom").End()
		err = values.Design.Weigh(fits, b.Counts, values.Libraries)
	}
	return fits, refusal.Wrap(err)
}

func filteredFits(genes int) []stats.Fit {
	return slices.Repeat([]stats.Fit{{Status: LowCount, Mean: math.NaN()}}, genes)
}
