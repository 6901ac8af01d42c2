package prepare

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/normalize"
)

// process is every step from the matrix's values to those that are tested. It returns the genes that have values,
// and then any that the filter of counts dropped.
func (v *Values) process(ctx context.Context, genes *ingest.Matrix) ([]Block, error) {
	defer progress.Begin(ctx, "Preparing the values").End()
	_, offered := genes.Values.Dims()
	if used := v.usedColumns(); !slices.Equal(used, series.Indices(offered)) {
		genes.Values = series.Submatrix(genes.Values, series.Indices(len(genes.Genes)), used)
	}
	if v.todo.MergeDuplicates != "" {
		genes = v.mergeDuplicates(genes)
	}
	rescale := v.transformAndNormalise
	if v.todo.Counts {
		rescale = v.processCounts
	}
	return rescale(genes)
}

// transformAndNormalise sums technical replicates before the transform, or averages them after it.
func (v *Values) transformAndNormalise(genes *ingest.Matrix) ([]Block, error) {
	if v.Replicates == dataset.Summed {
		genes.Values = v.mergeReplicates(genes.Values)
	}
	switch v.todo.Transform {
	case choices.Log2:
		if err := normalize.Log2(genes.Values, v.todo.Offset); err != nil {
			return nil, v.refuseValue(err, genes, "add a constant with --offset, give --missing 0 if 0 means not detected, "+
				"use --transform cube-root, or for read counts use --counts; "+
				"values that are already logged need no --transform")
		}
	case choices.CubeRoot:
		normalize.CubeRoot(genes.Values, v.todo.Offset)
	}
	if v.Replicates == dataset.Averaged {
		genes.Values = v.mergeReplicates(genes.Values)
	}
	if v.todo.Normalize != "" {
		if err := v.normalise(genes.Values); err != nil {
			return nil, err
		}
	}
	return []Block{{Matrix: genes}}, nil
}

// refuseValue names the place of a value that a step cannot take.
func (v *Values) refuseValue(err error, genes *ingest.Matrix, remedy string) error {
	var bad *normalize.ValueError
	if !errors.As(err, &bad) {
		return err
	}
	samples := v.study.Samples
	if _, columns := genes.Values.Dims(); columns > len(samples) { // Replicates are still apart.
		samples = series.Pick(v.data.Samples, v.usedColumns())
	}
	place := "sample " + words.Quote(samples[bad.Column])
	if bad.Row >= 0 {
		place = fmt.Sprintf("gene %s (row %s), %s",
			words.Quote(genes.Genes[bad.Row]), words.Int(genes.Rows[bad.Row]+1), place)
	}
	return refusal.Errorf("%s: %s: %s; %s", v.data.Name, place, bad.Problem, remedy)
}

// planReplicates sums read counts, be they known as such from the user or from the files, and averages other values.
func (v *Values) planReplicates() {
	if v.study.Replicates == nil {
		return
	}
	v.Replicates = dataset.Averaged
	if v.todo.Counts || v.data.HoldsCounts {
		v.Replicates = dataset.Summed
	}
	v.Findings.Replicates, v.Findings.Samples = len(v.usedColumns()), len(v.study.Columns)
	v.Findings.ReplicatesColumn = v.study.Replicates.Column
}

// usedColumns returns the matrix's columns that take part, with each sample's replicates side by side.
func (v *Values) usedColumns() []int {
	if v.study.Replicates == nil {
		return v.study.Columns
	}
	return slices.Concat(series.Pick(v.study.Replicates.Members, v.study.Columns)...)
}

// mergeReplicates turns the values of usedColumns into a column for each sample.
// A mean is of the values that are there. A sum with a missing term is missing, since it would pass for a low count.
func (v *Values) mergeReplicates(values *mat.Dense) *mat.Dense {
	replicates := v.study.Replicates
	summary := series.Mean
	if v.Replicates == dataset.Summed {
		summary = series.Sum
	}
	genes, _ := values.Dims()
	merged := mat.NewDense(genes, len(v.study.Columns), nil)
	for gene := range genes {
		rest := values.RawRowView(gene)
		for sample, first := range v.study.Columns {
			count := len(replicates.Members[first])
			merged.Set(gene, sample, summary(rest[:count]))
			rest = rest[count:]
		}
	}
	return merged
}
