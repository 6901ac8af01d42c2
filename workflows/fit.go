package workflows

import (
	"context"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// lowCount is the status of a gene that the expression filter dropped.
const lowCount stats.Status = "low_count"

func filteredFits(genes int) []stats.Fit {
	return slices.Repeat([]stats.Fit{{Status: lowCount, Mean: math.NaN()}}, genes)
}

// A provenance says what was fitted, and how.
type provenance struct {
	Options      RunOptions    `json:"options"` // As given.
	Model        stats.Model   `json:"model"`
	Samples      []string      `json:"samples"`
	Inputs       []ingest.File `json:"inputs"`
	SymbolColumn string        `json:"symbol_column"`
	Remarks
}

func (s *study) provenance(opt RunOptions) provenance {
	return provenance{opt, s.model, s.samples, s.files(), s.reader.SymbolColumn, s.Remarks}
}

// fitted is a study reduced to a few numbers a gene. The later stages see nothing else.
type fitted struct {
	provenance
	ingest.Matrix // Without values.
	design        *stats.Design
	fits          []stats.Fit
	values        [][]float64 // Of the genes that were retained, and else nil.
}

// fit reads the study, or a shard of it, and fits each gene.
func fit(ctx context.Context, opt RunOptions, shard Shard, quotas func(*stats.Design) []quota) (*fitted, error) {
	analysis, err := opt.complete(opt.Design, opt.Processing)
	if err != nil {
		return nil, err
	}
	s, err := openStudy(opt.Input, opt.Design, opt.Processing, shard, true)
	if err != nil {
		return nil, err
	}
	defer s.reader.Close()
	f := new(fitted)
	if f.design, err = s.design(); err != nil {
		return nil, err
	}
	var lists []*shortlist
	for _, q := range quotas(f.design) {
		lists = append(lists, &shortlist{quota: q})
	}
	var blocks []*ingest.Matrix
	var fits [][]stats.Fit
	genes := 0
	err = s.each(ctx, opt.Progress, func(b block) error {
		some, err := fitBlock(f.design, b, analysis)
		if err != nil {
			return refusal.Wrap(err)
		}
		if needsAllGenes(opt.Input, opt.Processing) && shard.Count > 1 {
			own := series.Where(len(some), func(g int) bool { return b.Rows[g]%shard.Count == shard.Index-1 })
			some, b.Matrix = series.Pick(some, own), b.Pick(own)
		}
		for g := 0; g < len(some) && b.Values != nil; g++ {
			offer(lists, genes+g, b.Rows[g], &some[g], b.Values.RawRowView(g))
		}
		b.Values = nil
		blocks, fits, genes = append(blocks, b.Matrix), append(fits, some), genes+len(some)
		return nil
	})
	if err != nil {
		return nil, err
	}
	f.provenance = s.provenance(opt)
	f.fits, f.values = slices.Concat(fits...), make([][]float64, genes)
	if len(blocks) > 0 {
		f.Matrix = *ingest.Concatenate(blocks)
	}
	for _, list := range lists {
		for _, c := range list.candidates {
			f.values[c.gene] = c.values
		}
	}
	f.sortByRow()
	return f, nil
}

func fitBlock(design *stats.Design, b block, a Analysis) ([]stats.Fit, error) {
	if b.Values == nil {
		return filteredFits(len(b.Genes)), nil
	}
	fits, err := design.Fit(b.Values, a.statsOptions())
	if err == nil && a.Variance == stats.Voom {
		err = design.Weigh(fits, b.counts, b.libraries)
	}
	return fits, err
}

// sortByRow restores the input's order.
func (f *fitted) sortByRow() {
	if slices.IsSorted(f.Rows) {
		return
	}
	order := inputOrder(f.Rows)
	f.Matrix, f.fits, f.values = *f.Pick(order), series.Pick(f.fits, order), series.Pick(f.values, order)
}

// inputOrder returns the indices that sort the rows.
func inputOrder(rows []int) []int {
	order := series.Indices(len(rows))
	slices.SortFunc(order, func(a, b int) int { return rows[a] - rows[b] })
	return order
}
