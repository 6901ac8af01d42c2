package stats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/linear"
	"github.com/gxpipe/gxpipe/stats/internal/resample"
)

// ResampleOptions are the options of [Design.Resample].
type ResampleOptions struct {
	Alpha float64 // The bound holds with confidence 1 − Alpha. 0 means 0.05.
	K     int     // The k-FWER is the chance of K or more false calls. 0 means 10.
	Draws int     // The most draws for a contrast, the observed one included. 0 means 1,000.
	Trend bool    // The prior variance follows the genes' means, if [Design.MeanIsBlind].
	Seed  uint64
	// Progress, if not nil, is told how much of the work is done. The total grows if a contrast needs another pass.
	Progress func(done, total int)
}

// A Pass visits the matrix once, in blocks of rows, in any order and of any sizes: genes[i] is the index among the fits
// of row i of y. Rows whose fit is not Tested may be present or absent. visit neither changes nor keeps its arguments,
// and the Pass must stop and return any error of visit's. A Pass may be called several times.
type Pass func(visit func(genes []int, y *mat.Dense) error) error

// WholeMatrix returns the Pass over a matrix that has a row for each fit, in their order.
func WholeMatrix(y *mat.Dense) Pass {
	return func(visit func(genes []int, y *mat.Dense) error) error {
		if y == nil || y.IsEmpty() {
			return errors.New("the matrix is empty")
		}
		genes, _ := y.Dims()
		return visit(series.Indices(genes), y)
	}
}

// Resampled is the result of [Design.Resample]. All but Contrasts have an entry for each gene and contrast, the
// contrasts of a gene together. Genes that are not Tested have NaN, or 0 in TrueAtLeast.
type Resampled struct {
	Q        []float64 // The p-value of the gene's statistic, by which the genes of a contrast are compared.
	P        []float64 // The gene is called if this is at most α.
	Estimate []float64 // By least squares, without voom's weights. Its sign is the direction of a call.
	// TrueAtLeast is the contrast's Bound for the list of all genes whose Q is at most this one's, up to rounding.
	TrueAtLeast []int
	Contrasts   []ResampledContrast
}

// A ResampledContrast says how one contrast was resampled.
type ResampledContrast struct {
	Rotated  bool // The draws are rotations, which assume normal data, and not relabellings.
	Complete bool // The draws are all the distinct relabellings, so the seed plays no part.
	Draws    int  // With the observed one.
	Bound    Bound
	PriorDF  float64 // d₀, which may be infinite.
}

// A Bound says how many genes of a list truly change, at least (Blanchard, Neuvial and Roquain 2020, with the shift of
// Andreella et al. 2023). With confidence 1 − α it holds for all lists at once, however they were chosen.
type Bound struct {
	// Each of the B draws gives the least over j = K…Largest of q₍ⱼ₎/(j − K + 1), and Lambda is the (⌊αB⌋ + 1)-th
	// smallest of these. It is 0 if K exceeds Largest, and the bound then vouches for no gene.
	Lambda  float64
	K       int // As in the options.
	Largest int // The number of tested genes, but at most 1,000.
}

// TrueAtLeast returns the bound for a list, from the Q of its genes, each given once and in any order. It is
//
//	the largest over j = K…Largest of #{q < Lambda·(j − K + 1)} − (j − 1), or 0.
//
// A q that equals a threshold up to rounding is not under it, and neither is NaN. The bound counts genes that change,
// whatever their direction.
func (b Bound) TrueAtLeast(q []float64) int { return resample.Bound(b).TrueAtLeast(q) }

// Resample gives each contrast a list with the k-FWER at α, and a [Bound], under any correlation of the genes
// (Westfall and Young 1993; Romano and Wolf 2007). Pass the fits of all genes, and the values that they were made from.
//
// For one contrast, z is a gene's residual vector under the model with that contrast set to zero, and u is the
// contrast's unit direction among those residuals. Smyth's (2004) prior (d₀, s₀²) is fitted to the M2 values
// |z|²/(df + 1), which are blind to the labels. Then
//
//	x = (z·u)²/(|z|² + d₀s₀²),   Q = P(Beta(½, (df + d₀)/2) ≥ x),
//
// and for an infinite d₀, Q is the χ² tail of (z·u)²/s₀². A missing value has z = 0. A gene whose z is all 0 has Q = 1,
// and is left out of the prior.
//
// A draw permutes u among the samples whose rows of the null model's matrix are equal; for one sample it flips signs.
// If that gives fewer than 100 distinct directions, or their mean product with u is over 1/5, so that they would keep
// much of every true effect, it rotates u at random instead (Langsrud 2005); for a gene with missing values u is then
// projected onto the gene's own residuals, and scaled to length 1. P is the share of draws whose K-th smallest Q is at
// most the gene's, and the observed draw always counts. With fewer than K tested genes, a draw's largest Q stands in
// for its K-th smallest.
//
// If a gene lacks so many values that a share π of the permutations would leave it untested, its Q is divided by 1 − π.
// That makes up for the genes which the observed labels leave untested, and which therefore play no part in the draws.
//
// With sample weights or a random effect, z and u are whitened, and u is always rotated.
//
// Under a random effect, the parts of u between its levels and within them are rotated each on its own, so that the
// genes need not share one correlation.
//
// Permutations are exact when no gene changes, the samples are exchangeable with their missing values, and π is 0.
// Rotations are exact for normal data with no missing value. When some genes change, both rest on the prior depending
// only slightly on them. Neither covers groups of unequal size and unequal variance. A list of fewer than K genes is no
// evidence that any gene changes.
//
// One pass usually serves about ten contrasts of 1,000 draws. Resample returns the context's error soon after ctx is
// done. No result depends on the number of threads, the instruction set or the blocks.
func (d *Design) Resample(ctx context.Context, fits []Fit, pass Pass, opt ResampleOptions) (*Resampled, error) {
	return d.ResampleAll(ctx, FitSlice(fits), pass, opt)
}

// ResampleAll is [Design.Resample] for fits that are kept in any way.
func (d *Design) ResampleAll(ctx context.Context, fits Fits, pass Pass, opt ResampleOptions) (*Resampled, error) {
	options, err := opt.resolve()
	if err != nil {
		return nil, err
	}
	study, err := d.nullStudy(fits, pass, opt.Trend)
	if err != nil {
		return nil, err
	}
	estimates := series.Missing(fits.Len() * len(d.weights))
	eachTested(fits, func(gene int) {
		fit := fits.At(gene)
		for c, contrast := range d.weights {
			estimate := contrast.Estimate(fit.Effects)
			if fit.isVoid(c) {
				estimate = 0
			}
			estimates[gene*len(d.weights)+c] = estimate
		}
	})
	result, err := resample.Run(ctx, study, options)
	if err != nil {
		return nil, err
	}

	resampled := &Resampled{Q: result.Q, P: result.P, Estimate: estimates, TrueAtLeast: result.TrueAtLeast}
	for _, summary := range result.Contrasts {
		resampled.Contrasts = append(resampled.Contrasts, ResampledContrast{
			Rotated:  summary.Rotated,
			Complete: summary.Complete,
			Draws:    summary.Draws,
			Bound:    Bound(summary.Bound),
			PriorDF:  summary.PriorDF,
		})
	}
	return resampled, nil
}

// nullStudy describes each contrast's null model, and the genes' variances under it.
func (d *Design) nullStudy(fits Fits, pass Pass, trend bool) (study resample.Study, err error) {
	if pass == nil {
		return study, errors.New("this test needs a pass over the matrix")
	}
	if err := d.checkFits(fits, Options{}); err != nil {
		return study, err
	}
	study.Pass, study.Genes = pass, make([]resample.Gene, fits.Len())
	eachTested(fits, func(gene int) {
		fit := fits.At(gene)
		study.Genes[gene] = resample.Gene{DF: fit.DF, RSS: fit.RSS}
	})
	if slices.ContainsFunc(study.Genes, func(gene resample.Gene) bool { return gene.DF > d.DF() }) {
		return study, errors.New("the fits were not made with this design: they have too many degrees of freedom")
	}
	complete := d.complete.Unscaled()
	trend = trend && d.MeanIsBlind() // Otherwise the prior would change with the labels.
	study.NullVariances = func(c int) resample.NullVariances { return d.nullVariances(fits, c, complete, trend) }
	study.Model, study.Contrasts = d.resampledModel()
	return study, nil
}

// mostDraws keeps a mistaken number from exhausting the memory.
const mostDraws = 100_000_000

// resolve checks the options, and fills in their defaults.
func (opt ResampleOptions) resolve() (resample.Options, error) {
	options := resample.Options{
		Alpha:    cmp.Or(opt.Alpha, 0.05),
		K:        cmp.Or(opt.K, 10),
		Draws:    cmp.Or(opt.Draws, 1000),
		Seed:     opt.Seed,
		Progress: opt.Progress,
	}
	switch {
	case math.IsNaN(opt.Alpha) || opt.Alpha < 0 || opt.Alpha >= 1:
		return options, fmt.Errorf("alpha must lie between 0 and 1, but is %v", opt.Alpha)
	case opt.K < 0:
		return options, fmt.Errorf("k must be at least 1, but is %d", opt.K)
	case opt.Draws < 0 || opt.Draws > mostDraws:
		return options, fmt.Errorf("the number of draws must lie between 1 and %d, but is %d", mostDraws, opt.Draws)
	}
	return options, nil
}

// resampledModel returns the model matrix, and each contrast's weights on all of its columns.
func (d *Design) resampledModel() (resample.Model, [][]float64) {
	matrix := d.matrix
	weights := make([][]float64, len(d.weights))
	for c, contrast := range d.weights {
		weights[c] = contrast.Dense(len(matrix.Tested))
	}
	if d.general() && !d.model.whitened() { // Rounding in the elimination could hide that two rows are equal.
		matrix = d.model.unreducedMatrix(d.MeanIsBlind())
		for c, contrast := range d.model.Matrix.Contrasts {
			weights[c] = contrast.Weights
		}
	}
	model := resample.Model{Strata: matrix.StratumOf, Columns: slices.Concat(matrix.Nuisance, matrix.Tested)}
	if d.model.whitened() {
		model = resample.Model{Rotate: true, Whiten: d.complete.Whiten}
		strata := linear.Indicators(matrix.StratumOf, matrix.Strata)
		for _, column := range slices.Concat(strata, matrix.Nuisance, matrix.Tested) {
			whitened := slices.Clone(column)
			model.Whiten(whitened)
			model.Columns = append(model.Columns, whitened)
		}
		if random := d.model.Random; random != nil {
			model.Levels = &resample.Levels{Codes: random.Codes, Ones: linear.Ones(matrix.Samples)}
			model.Whiten(model.Levels.Ones)
		}
	}
	for c := range weights {
		weights[c] = append(make([]float64, len(model.Columns)-len(weights[c])), weights[c]...)
	}
	return model, weights
}

// nullVariances returns each Tested gene's |z|² = RSS + (c′β)²/c′Vc, and the prior of M2 = |z|²/(df + 1).
// complete is the V of genes with no missing value.
func (d *Design) nullVariances(fits Fits, contrast int, complete linear.Triangle, trend bool) resample.NullVariances {
	genes := fits.Len()
	variances := resample.NullVariances{Squares: make([]float64, genes)}
	varying, m2, df := make([]int, 0, genes), make([]float64, 0, genes), make([]float64, 0, genes)
	for gene := range genes {
		fit := fits.At(gene)
		if fit.Status != Tested {
			continue
		}
		estimate, unscaledError := fit.contrast(d.weights[contrast], complete, 1)
		along := estimate / unscaledError
		squares := fit.RSS + along*along
		allSquares := float64(fit.N)*fit.Mean*fit.Mean + fit.RSS + fit.Explained // About Σy².
		// Groups that hold one value differ in the fit only by a covariate's slope in other groups.
		invented := fit.isVoid(contrast) && along*along > noVarianceShare*allSquares
		if invented || squares <= noVarianceShare*allSquares {
			continue
		}
		variances.Squares[gene] = squares
		varying = append(varying, gene)
		m2 = append(m2, squares/float64(fit.DF+1))
		df = append(df, float64(fit.DF+1))
	}
	variances.PriorVariance, variances.PriorDF = priorByGene(fits, varying, m2, df, trend)
	return variances
}
