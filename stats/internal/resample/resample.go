// Package resample finds the critical values of the resampled k-FWER list, and of the bound on any list.
//
// For one contrast, z is a gene's residual vector under the model with that contrast set to zero, and u is the
// contrast's unit direction among those residuals. The statistic is x = (z·u)²/(|z|² + d₀s₀²), and q is its p-value.
// A draw replaces u, so all the work is one matrix product. The list needs each draw's k-th smallest q, and the bound
// needs those of its smallest q that lie under a ceiling.
//
// Package kernel makes the product in single precision, only to rule out the genes that a draw cannot need. The rest
// are worked out in double precision, one by one. So the results are those of the plain definition, whatever the
// instruction set, the number of threads and the order of the genes. Rotations of many contrasts, or of genes with
// missing values, take another way to the same results: see rotations.go.
package resample

import (
	"context"
	"math"
	"slices"
	"sync"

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
	// Spread returns the variances under one contrast's null model. It may be called from several threads at once.
	Spread func(contrast int) Spread
	// Pass visits every tested gene once, in blocks: genes[i] is the index of row i of y.
	Pass func(visit func(genes []int, y *mat.Dense) error) error
}

// A Gene is what the fit of the full model left.
type Gene struct {
	DF  int // It is 0 for a gene that is not tested.
	RSS float64
}

// A Spread has the denominators of one contrast's statistics. None of it may depend on the labels that a draw changes.
type Spread struct {
	Squares       []float64 // |z|², by gene. Where it is 0, q is 1.
	PriorVariance []float64 // s₀², by gene.
	PriorDF       float64   // d₀, which may be infinite.
}

// Options have no defaults here. Alpha must lie in (0, 1), and K and Draws must be positive.
type Options struct {
	Alpha    float64
	K, Draws int
	Seed     uint64
	Progress func(done, total int) // It may be nil. The total grows if a contrast needs another pass.
}

// A Result has an entry for each gene and contrast, the contrasts of a gene together.
type Result struct {
	Q, P        []float64 // NaN if the gene is not tested.
	TrueAtLeast []int
	Contrasts   []Summary
}

// A Summary says how one contrast was resampled.
type Summary struct {
	Rotated, Complete bool
	Draws             int
	Bound             Bound
	PriorDF           float64
}

const lanes = kernel.Lanes

// A run is one call of Run.
type run struct {
	study     Study
	options   Options
	passBytes int

	complete *basis // For genes with no missing value.
	tested   []int
	k        int // That of the list: Options.K, but at most the number of genes.
	largest  int // The most q that the bound looks at.

	absorbers  *absorbers
	anyMissing bool // Some tested gene has lost a degree of freedom to missing values.

	roomLock   sync.Mutex
	spareRooms [][]float64 // The memory of the last pass's lists.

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
		absorbers:  newAbsorbers(complete),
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

// bounded reports whether the bound can vouch for any gene.
func (r *run) bounded() bool { return r.options.K <= r.largest }

// rank returns ⌊αB⌋ + 1, for B draws.
func (r *run) rank(draws int) int {
	return min(draws, 1+int(math.Floor(r.options.Alpha*float64(draws)*(1+rounding))))
}
