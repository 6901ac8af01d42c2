package present

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/present/report"
	"github.com/gxpipe/gxpipe/screening"
	"github.com/gxpipe/gxpipe/stats"
)

// shownValues are what the tables and the report show of the genes' values, beyond the tests.
type shownValues struct {
	ranked  [][]int   // For each contrast, the tested genes by increasing p.
	bh      []float64 // By test: p adjusted by BH within its contrast.
	means   *groupMeans
	leading []int           // The first genes of the contrasts that are drawn, if their values could be read.
	values  evidence.Values // Of the leading genes that the evidence lacks.
	lacking int             // The number of tested genes whose group means could not be had.
}

// ReadValues gets the groups' means, and the values of each contrast's leading genes. Call it once the Results are
// there, and before Account and Files. It goes over the matrix again only if the evidence lacks some of them.
func (r *Run) ReadValues(ctx context.Context, options Options) error {
	e := r.Results.Evidence
	shown := shownValues{means: newGroupMeans(e), values: evidence.Values{}}
	shown.ranked, shown.bh = r.rankGenes()
	needsMeans, lacksValues := make([]bool, e.Fits.Len()), make([]bool, e.Fits.Len())
	parallel.For(e.Fits.Len(), 4096, func(first, end int) {
		for gene := first; gene < end; gene++ {
			fit := e.Fits.At(gene)
			needsMeans[gene] = fit.Status == stats.Tested && !shown.means.takeFromFit(gene, &fit)
		}
	})
	if options.draws() && e.Pass != nil {
		shown.leading = report.LeadingGenes(shown.ranked)
		for _, gene := range shown.leading {
			lacksValues[gene] = e.Values[gene] == nil
		}
	}
	if e.Pass == nil {
		shown.lacking = series.Count(needsMeans, true)
	}
	r.shown = shown
	if e.Pass == nil || !slices.Contains(needsMeans, true) && !slices.Contains(lacksValues, true) {
		return nil
	}
	return e.Pass(ctx, func(genes []int, block *mat.Dense) error {
		for row, gene := range genes {
			if needsMeans[gene] {
				shown.means.takeFromValues(gene, block.RawRowView(row))
			}
			if lacksValues[gene] {
				shown.values[gene] = slices.Clone(block.RawRowView(row))
			}
		}
		return nil
	})
}

// rankGenes returns each contrast's tested genes by increasing p. Of equal p-values, the larger |t| comes first.
// bh has, by test, the p-values adjusted by BH within each contrast.
func (r *Run) rankGenes() (ranked [][]int, bh []float64) {
	results := r.Results
	ranked, bh = make([][]int, len(results.Contrasts)), series.Missing(len(results.Tests.P))
	parallel.For(len(ranked), 1, func(contrast, _ int) {
		p := results.OfContrast(results.Tests.P, contrast)
		size := func(gene int) float64 { return math.Abs(results.Tests.T[results.Test(gene, contrast)]) }
		genes := sorted.Ascending(p)
		first := 0
		for last, gene := range genes {
			if last+1 < len(genes) && p[genes[last+1]] == p[gene] {
				continue
			}
			if last > first {
				slices.SortStableFunc(genes[first:last+1], func(a, b int) int { return cmp.Compare(size(b), size(a)) })
			}
			first = last + 1
		}
		ranked[contrast] = genes
		for rank, adjusted := range screening.BH(series.Pick(p, genes)) {
			bh[results.Test(genes[rank], contrast)] = adjusted
		}
	})
	return ranked, bh
}

// valueRemarks tell why group means are missing.
func (r *Run) valueRemarks() remarks.Log {
	var log remarks.Log
	if r.shown.lacking > 0 {
		log.Notef("the contrasts' tables have no group means for %s, since those need the values, which are not "+
			"kept under --draws 0 or in shards of gxpipe 1.0.0", words.Count(r.shown.lacking, "gene"))
	}
	return log
}
