package maxt

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A study is a synthetic design, from which genes draw their covariances.
type study struct {
	cells, replicates int
	batches           int     // 0 for none.
	scattered         bool    // Samples go to batches at random, and not replicate by replicate.
	missing           float64 // The share of a gene's values.
	spread            float64 // The standard deviation of a gene's log weights among the cells, as under voom.
	jitter            float64 // If not 0, a covariate is the cell's number plus noise with this standard deviation.
}

// complete returns the covariance of the cells less the first, for a gene with all its values and no weights.
func (s study) complete() Covariance {
	return s.covariance(func(int) float64 { return 1 })
}

// gene draws a gene's gaps and weights, and returns its covariance.
func (s study) gene(rng *rand.Rand) Covariance {
	for {
		weights := make([]float64, s.cells*s.replicates)
		level := 0.0
		for sample := range weights {
			if sample%s.replicates == 0 {
				level = s.spread * rng.NormFloat64()
			}
			if rng.Float64() >= s.missing {
				weights[sample] = math.Exp(level + min(s.spread, 0.3)*rng.NormFloat64())
			}
		}
		covariance := s.covariance(func(sample int) float64 { return weights[sample] })
		if covariance != nil {
			return covariance
		}
	}
}

// covariance inverts Z′WZ. It is nil if the weights hide an effect.
func (s study) covariance(weight func(sample int) float64) Covariance {
	layout := rand.New(rand.NewPCG(uint64(s.cells), uint64(s.batches)))
	columns := s.cells - 1 + max(1, s.batches)
	if s.jitter > 0 {
		columns++
	}
	information := mat.NewSymDense(columns, nil)
	for sample := range s.cells * s.replicates {
		cell, batch := sample/s.replicates, sample%s.replicates%max(1, s.batches)
		if s.scattered {
			batch = layout.IntN(s.batches)
		}
		row := mat.NewVecDense(columns, nil)
		row.SetVec(s.cells-1+batch, 1)
		if cell > 0 {
			row.SetVec(cell-1, 1)
		}
		if s.jitter > 0 {
			row.SetVec(columns-1, float64(cell)+s.jitter*layout.NormFloat64())
		}
		information.SymRankOne(information, weight(sample), row)
	}
	var root mat.Cholesky
	var inverse mat.SymDense
	if !root.Factorize(information) || root.Cond() > 1e9 || root.InverseTo(&inverse) != nil {
		return nil
	}
	var covariance Covariance
	for i := range s.cells - 1 {
		for j := range i + 1 {
			covariance = append(covariance, inverse.At(i, j))
		}
	}
	return covariance
}

// difference returns the sum of the cells at even places less that of the others.
func difference(cells ...int) (contrast linear.Contrast) {
	for place, cell := range cells {
		if cell > 0 {
			contrast = append(contrast, linear.Term{Effect: cell - 1, Weight: float64(1 - place%2*2)})
		}
	}
	return contrast
}

func againstReference(groups int) (contrasts []linear.Contrast) {
	for group := 1; group < groups; group++ {
		contrasts = append(contrasts, difference(group, 0))
	}
	return contrasts
}

func successive(groups int) (contrasts []linear.Contrast) {
	for group := 1; group < groups; group++ {
		contrasts = append(contrasts, difference(group, group-1))
	}
	return contrasts
}

func allPairs(groups int) (contrasts []linear.Contrast) {
	for base := range groups {
		for group := base + 1; group < groups; group++ {
			contrasts = append(contrasts, difference(group, base))
		}
	}
	return contrasts
}

// againstTheRest compares each group with the mean of the others.
func againstTheRest(groups int) []linear.Contrast {
	contrasts := make([]linear.Contrast, groups)
	for group := range contrasts {
		for other := 1; other < groups; other++ {
			weight := -1 / float64(groups-1)
			if other == group {
				weight = 1
			}
			contrasts[group] = append(contrasts[group], linear.Term{Effect: other - 1, Weight: weight})
		}
	}
	return contrasts
}

// williams compares the last group, the last two, and so on, with the reference.
func williams(groups int) []linear.Contrast {
	contrasts := make([]linear.Contrast, groups-1)
	for first := range contrasts {
		for effect := first; effect < groups-1; effect++ {
			contrasts[first] = append(contrasts[first], linear.Term{Effect: effect, Weight: 1 / float64(groups-1-first)})
		}
	}
	return contrasts
}

// across compares the groups within each of so many levels. The cells are numbered level by level.
func across(family func(groups int) []linear.Contrast, groups, levels int) (contrasts []linear.Contrast) {
	for level := range levels {
		for _, contrast := range family(groups) {
			base := 0
			if len(contrast) == 2 {
				base = contrast[1].Effect + 1
			}
			contrasts = append(contrasts, difference(level*groups+contrast[0].Effect+1, level*groups+base))
		}
	}
	return contrasts
}

// interaction compares each group's difference from the reference with that in the first level.
func interaction(groups, levels int) (contrasts []linear.Contrast) {
	for level := 1; level < levels; level++ {
		for group := 1; group < groups; group++ {
			contrasts = append(contrasts, difference(level*groups+group, level*groups, 0, group))
		}
	}
	return contrasts
}

// spanned re-expresses contrasts that span less than all effects. Those of basis become the effects.
func spanned(contrasts, basis []linear.Contrast, v Covariance) ([]linear.Contrast, Covariance) {
	gram := mat.NewDense(len(basis), len(basis), nil)
	var covariance Covariance
	for i, a := range basis {
		for j, b := range basis {
			gram.Set(i, j, v.between(a, b))
		}
		covariance = append(covariance, gram.RawRowView(i)[:i+1]...)
	}
	restated := make([]linear.Contrast, len(contrasts))
	for c, contrast := range contrasts {
		weights := mat.NewVecDense(len(basis), nil)
		for i, a := range basis {
			weights.SetVec(i, v.between(a, contrast))
		}
		if weights.SolveVec(gram, weights) != nil {
			panic("the basis is not independent")
		}
		for effect, weight := range weights.RawVector().Data {
			if math.Abs(weight) > 1e-6 {
				restated[c] = append(restated[c], linear.Term{Effect: effect, Weight: math.Round(weight)})
			}
		}
	}
	return restated, covariance
}
