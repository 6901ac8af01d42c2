package resample

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
)

// A Study is what is known of the genes before the first pass over their values.
type Study struct {
	Model Model
	// Contrasts has the weights of each contrast on the model's columns. It must be estimable in every tested gene.
	Contrasts [][]float64
	Genes     []Gene
	// NullVariances returns the variances under one contrast's null model. It may be called from several threads at once.
	NullVariances func(contrast int) NullVariances
	// Pass visits every tested gene once, in blocks: genes[i] is the index of row i of y.
	Pass func(visit func(genes []int, y *mat.Dense) error) error
}

// A Gene is what the fit of the full model left.
type Gene struct {
	DF  int // It is 0 for a gene that is not tested.
	RSS float64
}

// NullVariances have the denominators of one contrast's statistics. None of it may depend on the labels that a draw
// changes.
type NullVariances struct {
	Squares       []float64 // |z|², by gene. Where it is 0, q is 1.
	PriorVariance []float64 // s₀², by gene.
	PriorDF       float64   // d₀, which may be infinite.
}

// scale returns 1/√(|z|² + d₀s₀²), or 1/s₀ for an infinite d₀. It is 0 for a gene whose z is.
func (v NullVariances) scale(gene int) float64 {
	switch {
	case v.Squares[gene] == 0:
		return 0
	case math.IsInf(v.PriorDF, 1):
		return 1 / math.Sqrt(v.PriorVariance[gene])
	}
	prior := math.Sqrt(v.PriorDF) * math.Sqrt(v.PriorVariance[gene])
	return 1 / math.Hypot(math.Sqrt(v.Squares[gene]), prior) // Hypot cannot overflow.
}

// Options have no defaults here. Alpha must lie in (0, 1), and K and Draws must be positive.
type Options struct {
	Alpha    float64
	K, Draws int // K is the k of the k-FWER.
	Seed     uint64
	Progress func(done, total int) // It may be nil. The total grows if a contrast needs another pass.
}

// A Result has an entry for each gene and contrast, the contrasts of a gene together.
type Result struct {
	Q, P        []float64 // NaN if the gene is not tested.
	TrueAtLeast []int     // The bound for the list of all genes whose Q is at most this one's.
	Contrasts   []Summary
}

// A Summary says how one contrast was resampled.
type Summary struct {
	Rotated, Complete bool // Complete says that the draws are all the relabellings.
	Draws             int
	Bound             Bound
	PriorDF           float64
}

// lanes is the number of draws in a panel, which the kernel works on side by side.
const lanes = kernel.Lanes

// A run is one call of Run.
type run struct {
	study     Study
	options   Options
	passBytes int

	complete *basis // For genes with no missing value.
	tested   []int
	k        int // That of the adjusted p-values: Options.K, but at most the number of genes.
	largest  int // K: the number of smallest q that the bound looks at.

	indicators *indicators
	anyMissing bool // Some tested gene has lost a degree of freedom to missing values.

	result      *Result
	done, total int // Of the work, in visits of a gene by a job.
}

// Run resamples every contrast.
func Run(ctx context.Context, study Study, options Options) (*Result, error) {
	return newRun(study, options).all(ctx)
}

func newRun(study Study, options Options) *run {
	tested := series.Where(len(study.Genes), func(gene int) bool { return study.Genes[gene].DF > 0 })
	entries := len(study.Genes) * len(study.Contrasts)
	complete := newBasis(&study.Model)
	df := complete.df()
	return &run{
		study:      study,
		options:    options,
		passBytes:  passBytes(study.Model.samples(), len(study.Contrasts)),
		complete:   complete,
		indicators: newIndicators(complete),
		anyMissing: slices.ContainsFunc(tested, func(gene int) bool { return study.Genes[gene].DF < df }),
		tested:     tested,
		k:          min(options.K, len(tested)),
		largest:    min(boundLargest, len(tested)),
		result: &Result{
			Q:           series.Missing(entries),
			P:           series.Missing(entries),
			TrueAtLeast: make([]int, entries),
			Contrasts:   make([]Summary, len(study.Contrasts)),
		},
	}
}

func (r *run) all(ctx context.Context) (*Result, error) {
	var queue []*job
	for index := range r.study.Contrasts {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		c := r.newContrast(index)
		if len(r.tested) > 0 {
			queue = append(queue, r.jobs(c, r.firstCeiling(), true)...)
		}
	}
	for len(queue) > 0 {
		batch := queue[:r.batchSize(queue)]
		queue = queue[len(batch):]
		unsettled, err := r.runBatch(ctx, batch)
		if err != nil {
			return nil, err
		}
		for _, c := range unsettled {
			queue = append(queue, r.jobs(c, c.neededCeiling()*(1+slack), false)...)
		}
	}
	return r.result, nil
}

// bounded reports whether a bound can be above 0: k ≤ K.
func (r *run) bounded() bool { return r.options.K <= r.largest }

// rank returns ⌊αB⌋ + 1, for B draws.
func (r *run) rank(draws int) int {
	return min(draws, 1+int(math.Floor(r.options.Alpha*float64(draws)*(1+rounding))))
}
