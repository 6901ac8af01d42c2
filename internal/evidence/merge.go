package evidence

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Merge joins the evidence of shards of one study, and takes it over. It reports false if they hold no gene,
// or some twice.
func Merge(shards []*Evidence) (*Evidence, bool) {
	merged := *shards[0]
	merged.Fits, merged.Values, merged.Remarks = nil, Values{}, remarks.Log{}
	var genes []*ingest.Matrix
	for _, shard := range shards {
		merged.Remarks.Add(shard.Remarks)
		if len(shard.Fits) == 0 {
			continue // It has no columns of annotation either.
		}
		genes = append(genes, shard.Genes)
		for gene, values := range shard.Values {
			merged.Values[len(merged.Fits)+gene] = values
		}
		merged.Fits = append(merged.Fits, shard.Fits...)
	}
	if len(genes) == 0 {
		return nil, false
	}
	merged.Genes = ingest.Concatenate(genes)
	merged.sortByRow()
	distinctRows := len(slices.Compact(slices.Clone(merged.Genes.Rows)))
	return &merged, distinctRows == len(merged.Fits)
}

// sortByRow restores the input's order, and returns the place that each gene came from. That is nil if none moved.
func (e *Evidence) sortByRow() (order []int) {
	rows := e.Genes.Rows
	if slices.IsSorted(rows) {
		return nil
	}
	order = ascending(rows)
	e.Genes = e.Genes.Pick(order)
	e.Fits = series.Pick(e.Fits, order)
	moved := make(Values, len(e.Values))
	for gene, from := range order {
		if values := e.Values[from]; values != nil {
			moved[gene] = values
		}
	}
	e.Values = moved
	return order
}
