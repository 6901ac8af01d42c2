package evidence

import (
	"slices"

	"github.com/gxpipe/gxpipe/stats"
)

// Fits keeps the fits of a study's genes in a third of the memory that a []stats.Fit takes. Most fits are only a few
// numbers, and without pointers these also cost the garbage collector no time. The zero Fits has no genes.
type Fits struct {
	records  []fitRecord
	statuses []stats.Status // Each that occurs.
	effects  []float64      // Of all genes, in turn.
	extras   []fitExtra     // Of the genes that have any, in turn.
}

type fitRecord struct {
	mean, rss, explained float64
	n, df                int32
	// A gene's effects and its extra end here, and start where those of the gene before it end.
	effectsEnd, extrasEnd uint32
	status                uint32 // An index of statuses.
}

// A fitExtra is what only some designs and some genes have.
type fitExtra struct {
	unscaled []float64
	separate []stats.Estimate
	weighted *stats.Linear
	free     []stats.Outcome
	void     []int
}

// NewFits returns the Fits of some genes.
func NewFits(fits []stats.Fit) *Fits {
	effects := 0
	for gene := range fits {
		effects += len(fits[gene].Effects)
	}
	f := withRoom(len(fits), effects, 0)
	for gene := range fits {
		f.Add(&fits[gene])
	}
	return f
}

// Add adds a gene.
func (f *Fits) Add(fit *stats.Fit) {
	f.effects = append(f.effects, fit.Effects...)
	if fit.Unscaled != nil || fit.Separate != nil || fit.Weighted != nil || fit.Free != nil || fit.Void != nil {
		f.extras = append(f.extras, fitExtra{fit.Unscaled, fit.Separate, fit.Weighted, fit.Free, fit.Void})
	}
	f.records = append(f.records, fitRecord{
		mean: fit.Mean, rss: fit.RSS, explained: fit.Explained,
		n: int32(fit.N), df: int32(fit.DF),
		effectsEnd: uint32(len(f.effects)), extrasEnd: uint32(len(f.extras)),
		status: f.codeOf(fit.Status),
	})
}

func (f *Fits) codeOf(status stats.Status) uint32 {
	code := slices.Index(f.statuses, status)
	if code < 0 {
		code = len(f.statuses)
		f.statuses = append(f.statuses, status)
	}
	return uint32(code)
}

// Len returns the number of genes.
func (f *Fits) Len() int { return len(f.records) }

// Status returns a gene's status.
func (f *Fits) Status(gene int) stats.Status { return f.statuses[f.records[gene].status] }

// Mean returns the mean of a gene's values.
func (f *Fits) Mean(gene int) float64 { return f.records[gene].mean }

// At returns a gene's fit. Its slices are not copies.
func (f *Fits) At(gene int) (fit stats.Fit) {
	record := &f.records[gene]
	fit.Status, fit.N, fit.Mean = f.statuses[record.status], int(record.n), record.mean
	fit.DF, fit.RSS, fit.Explained = int(record.df), record.rss, record.explained

	var effectsStart, extrasStart uint32
	if gene > 0 {
		effectsStart, extrasStart = f.records[gene-1].effectsEnd, f.records[gene-1].extrasEnd
	}
	if effectsStart < record.effectsEnd {
		fit.Effects = f.effects[effectsStart:record.effectsEnd:record.effectsEnd]
	}
	if extrasStart < record.extrasEnd {
		extra := &f.extras[extrasStart]
		fit.Unscaled, fit.Separate, fit.Weighted = extra.unscaled, extra.separate, extra.weighted
		fit.Free, fit.Void = extra.free, extra.void
	}
	return fit
}

// Any reports whether some gene's fit meets a condition.
func (f *Fits) Any(condition func(stats.Fit) bool) bool {
	for gene := range f.records {
		if condition(f.At(gene)) {
			return true
		}
	}
	return false
}

// joinFits returns the genes of all parts, in turn.
func joinFits(parts ...*Fits) *Fits {
	var genes, effects, extras int
	for _, part := range parts {
		genes, effects, extras = genes+part.Len(), effects+len(part.effects), extras+len(part.extras)
	}
	joined := withRoom(genes, effects, extras)
	for _, part := range parts {
		for _, record := range part.records {
			record.effectsEnd += uint32(len(joined.effects))
			record.extrasEnd += uint32(len(joined.extras))
			record.status = joined.codeOf(part.statuses[record.status])
			joined.records = append(joined.records, record)
		}
		joined.effects = append(joined.effects, part.effects...)
		joined.extras = append(joined.extras, part.extras...)
	}
	return joined
}

func withRoom(genes, effects, extras int) *Fits {
	return &Fits{
		records: make([]fitRecord, 0, genes),
		effects: make([]float64, 0, effects),
		extras:  make([]fitExtra, 0, extras),
	}
}

// reordered returns the same genes in another order.
func (f *Fits) reordered(order []int) *Fits {
	moved := withRoom(f.Len(), len(f.effects), len(f.extras))
	for _, gene := range order {
		fit := f.At(gene)
		moved.Add(&fit)
	}
	return moved
}

// restate gives the genes the statuses that they have under other tests. See stats.Restate.
func (f *Fits) restate(tests stats.Options) {
	one := make([]stats.Fit, 1)
	for gene := range f.records {
		one[0] = f.At(gene)
		fit := stats.Restate(one, tests)[0]
		f.records[gene].status, f.records[gene].rss = f.codeOf(fit.Status), fit.RSS
	}
}

// countTested returns the number of genes that can be tested.
func (f *Fits) countTested() (tested int) {
	code := slices.Index(f.statuses, stats.Tested)
	for gene := range f.records {
		if int(f.records[gene].status) == code {
			tested++
		}
	}
	return tested
}
