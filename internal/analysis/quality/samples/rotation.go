package samples

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// beyondChance reports whether a column explains more of the genes' residuals than chance would, at a level.
// explained is the mean of its R² over the genes. It takes some degrees of freedom, and leaves the others.
//
// Chance is a column that points anywhere among the residuals' dimensions, the same way for all genes: a rotation test.
// So genes that move together count once.
func beyondChance(residuals [][]float64, explained float64, used, left int, level float64) bool {
	const mostRotated, mostSamples = 16, 100
	dimensions := used + left
	units := make([][]float64, len(residuals))
	for gene, row := range residuals {
		units[gene] = floats.ScaleTo(make([]float64, len(row)), 1/math.Sqrt(sumOfSquares(row)), row)
	}
	if dimensions <= mostRotated && len(units[0]) <= mostSamples {
		return rarelyReached(spectrum(units, dimensions), explained, used, level)
	}
	// With many dimensions, the mean R² is nearly that of so many independent genes as give it the same variance.
	genes := effectiveGenes(units, dimensions)
	f := explained / float64(used) / (max(1-explained, 1e-12) / float64(left))
	return dist.F(f, genes*float64(used), genes*float64(left)) <= level
}

// spectrum returns the largest eigenvalues of the mean of uu′ over unit vectors u. All of them add up to 1.
func spectrum(units [][]float64, dimensions int) []float64 {
	samples := len(units[0])
	products := mat.NewSymDense(samples, nil)
	for _, unit := range units {
		products.SymRankOne(products, 1/float64(len(units)), mat.NewVecDense(samples, unit))
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(products, false) {
		return nil
	}
	return eigen.Values(nil)[samples-dimensions:]
}

// rarelyReached reports whether random subspaces of so many dimensions hold that much of a spectrum only rarely.
func rarelyReached(spectrum []float64, explained float64, dimensions int, level float64) bool {
	const draws = 4000
	if spectrum == nil {
		return false
	}
	rng := random.Draw(1, 0)
	basis := series.Zeros(dimensions, len(spectrum))
	reached := 0.0
	for range draws {
		held := 0.0
		for i, unit := range basis {
			for k := range unit {
				unit[k] = rng.NormFloat64()
			}
			for _, earlier := range basis[:i] {
				floats.AddScaled(unit, -floats.Dot(unit, earlier), earlier)
			}
			floats.Scale(1/math.Sqrt(sumOfSquares(unit)), unit)
			for k, eigenvalue := range spectrum {
				held += eigenvalue * unit[k] * unit[k]
			}
		}
		if held >= explained {
			reached++
		}
		if reached > level*draws {
			return false
		}
	}
	return true
}

// effectiveGenes returns one over the mean correlation of the genes' R², under rotation in d dimensions.
// For two genes whose residuals have the correlation r, that is (d·r² − 1)/(d − 1).
func effectiveGenes(units [][]float64, dimensions int) float64 {
	const partners = 10 // Of each gene. The genes are in no order, so any will do.
	var squares, pairs float64
	for gene, unit := range units {
		for _, other := range units[max(0, gene-partners):gene] {
			correlation := floats.Dot(unit, other)
			squares += correlation * correlation
			pairs++
		}
	}
	d := float64(dimensions)
	between := max(0, (d*squares/max(pairs, 1)-1)/(d-1))
	return 1 / (between + (1-between)/float64(len(units)))
}
