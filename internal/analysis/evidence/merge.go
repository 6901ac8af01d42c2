package evidence

import (
	"maps"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/stats"
)

// Merge joins the evidence of shards of one study, for some tests, and takes it over.
// It reports false if they hold no gene, or some twice.
func Merge(shards []*Evidence, tests stats.Options) (*Evidence, bool) {
	merged := *shards[0]
	merged.Values, merged.MeanCounts, merged.Remarks = Values{}, map[int]float64{}, remarks.Log{}
	var genes []*ingest.Matrix
	var fits []*Fits
	first := 0
	for _, shard := range shards {
		merged.Remarks.Add(shard.Remarks)
		maps.Copy(merged.MeanCounts, shard.MeanCounts)
		if shard.Fits.Len() == 0 {
			continue // It has no columns of annotation either.
		}
		genes, fits = append(genes, shard.Genes), append(fits, shard.Fits)
		for gene, values := range shard.Values {
			merged.Values[first+gene] = values
		}
		first += shard.Fits.Len()
	}
	if len(genes) == 0 {
		return nil, false
	}
	merged.Genes, merged.Fits = ingest.Concatenate(genes), joinFits(fits...)
	merged.Fits.restate(tests)
	merged.sortByRow()
	merged.index()
	distinctRows := len(slices.Compact(slices.Clone(merged.Genes.Rows)))
	return &merged, distinctRows == merged.Fits.Len()
}

// sortByRow restores the input's order, and returns the place that each gene came from. That is nil if none moved.
func (e *Evidence) sortByRow() (order []int) {
	rows := e.Genes.Rows
	if slices.IsSorted(rows) {
		return nil
	}
	order = ascending(rows)
	e.Genes = e.Genes.Pick(order)
	e.Fits = e.Fits.reordered(order)
	moved := make(Values, len(e.Values))
	for gene, from := range order {
		if values := e.Values[from]; values != nil {
			moved[gene] = values
		}
	}
	e.Values = moved
	return order
}
