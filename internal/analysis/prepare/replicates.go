package prepare

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
)

// planReplicates sums read counts, be they known as such from the user or from the files, and averages other values.
func (v *Values) planReplicates() {
	if v.study.Replicates == nil {
		return
	}
	v.Replicates = dataset.Averaged
	if v.rest.Counts || v.data.HoldsCounts {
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
