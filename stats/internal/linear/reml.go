package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// The REML deviance of one gene's correlation ρ, in two forms that give the same number.
//
// B has a column of zeros and ones for each block, and the weighted errors have a covariance in proportion to
// I + γBB′, with γ = ρ/(1 − ρ). Q is the orthonormal basis of the weighted model, and r the gene's least-squares
// residuals, scaled to length 1. The deviance is −2 log likelihood at the best σ², less its value at ρ = 0.

// REML has what all genes share in estimating ρ. It is safe for concurrent use.
type REML struct {
	complete *QR
	blocks   [][]int
	spectrum *spectrum // It is nil if the direct form serves all genes.
}

// NewREML takes a matrix with no random effect, and the samples of each block.
// weighted says that every gene will have weights of its own.
func NewREML(matrix *Matrix, blocks [][]int, weighted bool) *REML {
	r := &REML{complete: Factor(matrix), blocks: blocks}
	if !weighted && spectrumPays(matrix, len(blocks)) {
		r.spectrum = newSpectrum(r.complete, blocks)
	}
	return r
}

// spectrumPays reports whether the eigenvectors, at blocks² steps a gene, beat factoring columns³ at each trial.
func spectrumPays(matrix *Matrix, blocks int) bool {
	columns := matrix.Strata + len(matrix.Nuisance) + len(matrix.Tested)
	return blocks <= 100 || blocks*blocks <= 10*columns*columns*columns
}

// NewFitter returns a fitter for one thread, and a function that gives the deviance of the gene which it solved last,
// with that RSS. The deviance is nil if the gene's values say nothing of ρ.
func (r *REML) NewFitter() (fitter *Fitter, deviance func(rss float64) func(correlation float64) float64) {
	own := newQR(r.complete.matrix) // The direct form needs its unit vectors.
	fitter = r.complete.NewFitter()
	fitter.own, fitter.ResidualsOnly = own, true
	spectral := &spectralDeviance{spectrum: r.spectrum, sums: make([]float64, len(r.blocks))}
	direct := &directDeviance{blocks: r.blocks}
	return fitter, func(rss float64) func(float64) float64 {
		floats.Scale(1/math.Sqrt(rss), fitter.Residuals)
		factored := r.complete
		if fitter.Last != fitter.Complete {
			factored = own
		}
		if factored == r.complete && r.spectrum != nil {
			spectral.load(fitter.Residuals)
			return spectral.at
		}
		if direct.load(factored, fitter.Residuals) {
			return direct.at
		}
		return nil
	}
}

// A spectrum is the eigendecomposition of A = B′(I − QQ′)B, which all complete genes share.
type spectrum struct {
	blocks [][]int
	df     int
	spaces []eigenspace // Those whose eigenvalue is not 0.
}

// An eigenspace has the eigenvectors of one eigenvalue λ, over √λ. A balanced design has few.
type eigenspace struct {
	value   float64
	vectors [][]float64
}

// newSpectrum returns nil if the decomposition fails. The direct form then serves.
func newSpectrum(complete *QR, blocks [][]int) *spectrum {
	a := mat.NewSymDense(len(blocks), nil)
	for block, samples := range blocks {
		a.SetSym(block, block, float64(len(samples)))
	}
	for sums := range slices.Chunk(complete.appendUnitSums(nil, blocks), len(blocks)) {
		a.SymRankOne(a, -1, mat.NewVecDense(len(sums), sums))
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(a, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)

	const rounding = 1e-10
	s := &spectrum{blocks: blocks, df: complete.DF}
	previous := 0.0
	for i, value := range eigen.Values(nil) { // They ascend.
		if value > previous+rounding {
			s.spaces = append(s.spaces, eigenspace{value: value})
			previous = value
		}
		if len(s.spaces) > 0 {
			vector := mat.Col(nil, i, &vectors)
			floats.Scale(1/math.Sqrt(value), vector)
			space := &s.spaces[len(s.spaces)-1]
			space.vectors = append(space.vectors, vector)
		}
	}
	return s
}

// EigenvalueSums returns Σλ and Σλ² for the eigenvalues of A, from its traces.
// They say nothing of ρ if they are all equal on the df dimensions of the residuals.
func EigenvalueSums(complete *QR, blocks [][]int) (sum, squares float64) {
	for _, samples := range blocks {
		size := float64(len(samples))
		sum += size
		squares += size * size
	}
	units := slices.Collect(slices.Chunk(complete.appendUnitSums(nil, blocks), len(blocks)))
	for _, sums := range units {
		for block, entry := range sums {
			sum -= entry * entry
			squares -= 2 * float64(len(blocks[block])) * entry * entry
		}
		for _, other := range units {
			product := floats.Dot(sums, other)
			squares += product * product
		}
	}
	return sum, squares
}

// A spectralDeviance is the deviance of a complete gene. With the share u of |r|² that lies in each eigenspace, it is
//
//	Σ dimension·log(1 + γλ) + df·log(1 − Σ u·γλ/(1 + γλ)).
type spectralDeviance struct {
	spectrum     *spectrum
	sums, shares []float64
}

func (d *spectralDeviance) load(residuals []float64) {
	blockSums(d.sums, d.spectrum.blocks, residuals)
	d.shares = series.Resized(d.shares, len(d.spectrum.spaces))
	clear(d.shares)
	for i, space := range d.spectrum.spaces {
		for _, vector := range space.vectors {
			along := floats.Dot(vector, d.sums)
			d.shares[i] += along * along
		}
	}
}

func (d *spectralDeviance) at(correlation float64) float64 {
	ratio := correlation / (1 - correlation)
	logDeterminant, left := 0.0, 1.0
	for i, space := range d.spectrum.spaces {
		extra := ratio * space.value
		logDeterminant += float64(len(space.vectors)) * math.Log(1+extra)
		left -= d.shares[i] * extra / (1 + extra)
	}
	return logDeterminant + float64(d.spectrum.df)*math.Log(left)
}

// A directDeviance is the deviance of any gene, and needs no decomposition of its own. A block of k values has the
// inverse covariance I − 11′·γ/(1 + γk). So with s the sums of [Q r] over a block, and
//
//	M = I − Σ over blocks of ss′·γ/(1 + γk) = LDL′,
//
// the deviance is Σ log(1 + γk) + Σ log D + (df − 1)·log of the last D. Blocks of one size are added up beforehand.
type directDeviance struct {
	blocks [][]int
	df     int
	sizes  []sizeClass

	sums, ofBlock []float64
	factored      Triangle
}

// A sizeClass is the blocks in which a gene has so many values.
type sizeClass struct {
	size, blocks int
	products     Triangle // Σ ss′
}

// load takes a gene in hand. It reports whether the gene has two blocks, and two values beyond one in each.
func (d *directDeviance) load(b *QR, residuals []float64) bool {
	blocks := len(d.blocks)
	d.df = b.DF
	d.sums = b.appendUnitSums(d.sums[:0], d.blocks)
	d.sums = slices.Grow(d.sums, blocks)[:len(d.sums)+blocks]
	blockSums(d.sums[len(d.sums)-blocks:], d.blocks, residuals)
	columns := len(d.sums) / blocks
	d.ofBlock = series.Resized(d.ofBlock, columns)
	d.factored = series.Resized(d.factored, TriangleSize(columns))

	d.sizes = d.sizes[:0]
	var values, blocksWithValues int
	for block, samples := range d.blocks {
		size := 0
		for _, sample := range samples {
			if b.rootWeights[sample] > 0 {
				size++
			}
		}
		if size > 0 {
			d.addBlock(block, size)
			values += size
			blocksWithValues++
		}
	}
	return blocksWithValues >= 2 && values >= blocksWithValues+2
}

func (d *directDeviance) addBlock(block, size int) {
	place := slices.IndexFunc(d.sizes, func(class sizeClass) bool { return class.size == size })
	if place < 0 {
		place = len(d.sizes)
		d.sizes = slices.Grow(d.sizes, 1)[:place+1] // An earlier gene's memory serves again.
		d.sizes[place] = sizeClass{size: size, products: series.Resized(d.sizes[place].products, len(d.factored))}
		clear(d.sizes[place].products)
	}
	class := &d.sizes[place]
	class.blocks++
	for i := range d.ofBlock {
		d.ofBlock[i] = d.sums[i*len(d.blocks)+block]
		floats.AddScaled(class.products.Row(i), d.ofBlock[i], d.ofBlock[:i+1])
	}
}

func (d *directDeviance) at(correlation float64) float64 {
	ratio := correlation / (1 - correlation)
	m := d.factored
	clear(m)
	deviance := 0.0
	for _, class := range d.sizes {
		inflation := 1 + ratio*float64(class.size)
		deviance += float64(class.blocks) * math.Log(inflation)
		floats.AddScaled(m, -ratio/inflation, class.products)
	}
	// Row by row, m becomes L below its diagonal, and D on it.
	var determinant logProduct
	var pivot float64
	scaled := d.ofBlock // The row of LD.
	for i := range scaled {
		row := m.Row(i)
		pivot = 1 + row[i]
		for j := range i {
			earlier := m.Row(j)
			entry := row[j]
			for k := range j {
				entry -= scaled[k] * earlier[k]
			}
			scaled[j] = entry
			row[j] = entry / earlier[j]
			pivot -= entry * row[j]
		}
		row[i] = pivot
		determinant.multiply(pivot)
	}
	return deviance + determinant.log() + float64(d.df-1)*math.Log(pivot)
}

// blockSums writes B′v, the sum of a vector over each block.
func blockSums(sums []float64, blocks [][]int, vector []float64) {
	for block, samples := range blocks {
		sum := 0.0
		for _, sample := range samples {
			sum += vector[sample]
		}
		sums[block] = sum
	}
}

// appendUnitSums appends B′q for each vector q of the orthonormal basis of the whole model, strata included.
func (b *QR) appendUnitSums(all []float64, blocks [][]int) []float64 {
	start := len(all)
	units := b.matrix.Strata + len(b.Nuisance) + len(b.Tested)
	all = slices.Grow(all, units*len(blocks))[:start+units*len(blocks)]
	rest := all[start:]
	clear(rest)
	if b.matrix.Strata > 0 {
		for block, samples := range blocks {
			for _, sample := range samples {
				stratum := b.matrix.StratumOf[sample]
				rest[stratum*len(blocks)+block] += b.rootWeights[sample] * math.Sqrt(b.perStratumWeight[stratum])
			}
		}
	}
	rest = rest[b.matrix.Strata*len(blocks):]
	for _, vectors := range [...][][]float64{b.Nuisance, b.Tested} {
		for _, unit := range vectors {
			blockSums(rest, blocks, unit)
			rest = rest[len(blocks):]
		}
	}
	return all
}
