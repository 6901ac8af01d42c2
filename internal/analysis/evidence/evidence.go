// Package evidence reduces an expression matrix, block by block, to a few numbers a gene.
//
// A gene's fit depends on its own row alone, so the matrix need never be in memory at once, and the evidence of
// shards merges exactly. Later steps that need values get those of a few genes (see Quota), or a second Pass.
package evidence

import (
	"maps"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/stats"
)

// A Study is what is known of all genes alike. Shards store it under these keys.
type Study struct {
	Question     study.Question `json:"question,omitzero"`
	Samples      []string       `json:"samples"`
	Libraries    []float64      `json:"libraries,omitempty"`    // Of read counts, each sample's effective library size.
	HoldsCounts  bool           `json:"holds_counts,omitempty"` // The files say that their values are read counts.
	SymbolColumn string         `json:"symbol_column"`
	Inputs       []ingest.File  `json:"inputs"`
	// Sheet has the columns of the sample sheet. It is nil without one, and from shards of the first format.
	Sheet []study.Variable `json:"sheet,omitempty"`

	// What was done to the values, here or by gxpipe normalize:
	dataset.Outcome
	Normalisation string   `json:"normalisation,omitempty"` // As Spec.Normalisation names it.
	Excluded      []string `json:"excluded,omitempty"`
}

// Evidence is a Study with what it says of each gene. Genes and Fits have an entry for each, in the input's order.
type Evidence struct {
	Study
	Design *stats.Design
	Paired bool // The model's first block holds pairs.

	Genes      *ingest.Matrix // Ids, rows and annotation, without values.
	Fits       *Fits
	MeanCounts map[int]float64 // Of read counts, by the row of the input. Otherwise it is empty.
	Tested     []int           // The genes that can be tested.
	Fair       []int           // Those of FairSample, by a chance order.
	Values     Values          // Of the genes that a Quota kept.
	Pass       Pass            // It is nil unless the Needs asked for it.

	// What there is to tell of how it was gathered. Shards have it all among the Remarks.
	Remarks     remarks.Log // Those of the readers, and of earlier stages.
	History     *dataset.History
	Review      study.Review
	Preparation prepare.Findings
	Outdated    []Outdated
}

// Outdated says that a shard of an earlier release has a flaw.
type Outdated struct {
	Path string
	Flaw Flaw
}

// A Flaw is something that an earlier release stored wrongly, or not at all.
type Flaw int

// The flaws. All but the first void the error rates.
const (
	LacksWelchF Flaw = iota
	ChosenByTestedMean
	ApproximateRanks
	UnknownEmptyGroups
	ConstantInTwoGroups
	WeightsSawLabels
)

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

// LowCount is the status of a gene that the expression filter dropped.
const LowCount stats.Status = "low_count"

// MeanIsTested reports whether a gene's overall mean is no blind summary of it, as in a one-sample test.
func (e *Evidence) MeanIsTested() bool { return !e.Design.MeanIsBlind() }

// Index finds the genes that many later steps ask for, once the fits and the values are in their order.
func (e *Evidence) Index() {
	e.Tested = series.Where(e.Fits.Len(), func(gene int) bool { return e.Fits.Status(gene) == stats.Tested })
	e.Fair = e.Top(FairSample(e.Design.Model().Samples))
}

// CountComplete returns the number of tested genes that have a value in every sample.
func (e *Evidence) CountComplete() int {
	samples := e.Design.Model().Samples
	return len(series.Where(len(e.Tested), func(i int) bool { return e.Fits.At(e.Tested[i]).N == samples }))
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
	merged.Index()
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
