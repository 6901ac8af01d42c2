// Package synthetic makes designs and genes' covariances, for the tests of maxt and for its survey.
package synthetic

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// A Study is a synthetic design, from which genes draw their covariances.
type Study struct {
	Cells, Replicates int
	Batches           int     // 0 for none.
	Scattered         bool    // Samples go to batches at random, and not replicate by replicate.
	Missing           float64 // The share of a gene's values.
	Spread            float64 // The standard deviation of a gene's log weights among the cells, as under voom.
	Jitter            float64 // If not 0, a covariate is the cell's number plus noise with this standard deviation.
}

// Complete returns the covariance of the cells less the first, for a gene with all its values and no weights.
func (s Study) Complete() []float64 {
	return s.covariance(func(int) float64 { return 1 })
}

// Gene draws a gene's gaps and weights, and returns its covariance.
func (s Study) Gene(rng *rand.Rand) []float64 {
	for {
		weights := make([]float64, s.Cells*s.Replicates)
		level := 0.0
		for sample := range weights {
			if sample%s.Replicates == 0 {
				level = s.Spread * rng.NormFloat64()
			}
			if rng.Float64() >= s.Missing {
				weights[sample] = math.Exp(level + min(s.Spread, 0.3)*rng.NormFloat64())
			}
		}
		covariance := s.covariance(func(sample int) float64 { return weights[sample] })
		if covariance != nil {
			return covariance
		}
	}
}

// covariance inverts Z′WZ. It is nil if the weights hide an effect.
func (s Study) covariance(weight func(sample int) float64) []float64 {
	assignment := rand.New(rand.NewPCG(uint64(s.Cells), uint64(s.Batches)))
	columns := s.Cells - 1 + max(1, s.Batches)
	if s.Jitter > 0 {
		columns++
	}
	information := mat.NewSymDense(columns, nil)
	for sample := range s.Cells * s.Replicates {
		cell, batch := sample/s.Replicates, sample%s.Replicates%max(1, s.Batches)
		if s.Scattered {
			batch = assignment.IntN(s.Batches)
		}
		row := mat.NewVecDense(columns, nil)
		row.SetVec(s.Cells-1+batch, 1)
		if cell > 0 {
			row.SetVec(cell-1, 1)
		}
		if s.Jitter > 0 {
			row.SetVec(columns-1, float64(cell)+s.Jitter*assignment.NormFloat64())
		}
		information.SymRankOne(information, weight(sample), row)
	}
	var root mat.Cholesky
	var inverse mat.SymDense
	if !root.Factorize(information) || root.Cond() > 1e9 || root.InverseTo(&inverse) != nil {
		return nil
	}
	var covariance []float64
	for i := range s.Cells - 1 {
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

// AgainstReference compares each group with the first.
func AgainstReference(groups int) (contrasts []linear.Contrast) {
	for group := 1; group < groups; group++ {
		contrasts = append(contrasts, difference(group, 0))
	}
	return contrasts
}

// Successive compares each group with the one before it.
func Successive(groups int) (contrasts []linear.Contrast) {
	for group := 1; group < groups; group++ {
		contrasts = append(contrasts, difference(group, group-1))
	}
	return contrasts
}

// AllPairs compares every two groups.
func AllPairs(groups int) (contrasts []linear.Contrast) {
	for base := range groups {
		for group := base + 1; group < groups; group++ {
			contrasts = append(contrasts, difference(group, base))
		}
	}
	return contrasts
}

// AgainstTheRest compares each group with the mean of the others.
func AgainstTheRest(groups int) []linear.Contrast {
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

// Williams compares the last group, the last two, and so on, with the reference.
func Williams(groups int) []linear.Contrast {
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
func spanned(contrasts, basis []linear.Contrast, v []float64) ([]linear.Contrast, []float64) {
	gram := mat.NewDense(len(basis), len(basis), nil)
	var covariance []float64
	for i, a := range basis {
		for j, b := range basis {
			gram.Set(i, j, a.Covariance(b, v))
		}
		covariance = append(covariance, gram.RawRowView(i)[:i+1]...)
	}
	restated := make([]linear.Contrast, len(contrasts))
	for c, contrast := range contrasts {
		weights := mat.NewVecDense(len(basis), nil)
		for i, a := range basis {
			weights.SetVec(i, a.Covariance(contrast, v))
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

// A Layout is a family of contrasts among cells. If they span less than all effects, basis spans as much.
type Layout struct {
	Name             string
	Cells            int
	contrasts, basis []linear.Contrast
}

// Plain returns a family among so many groups.
func Plain(name string, family func(int) []linear.Contrast, groups int) Layout {
	return Layout{Name: fmt.Sprintf("%s %d", name, groups), Cells: groups, contrasts: family(groups)}
}

// AcrossLevels returns a family within each of so many levels.
func AcrossLevels(family func(int) []linear.Contrast, groups, levels int) Layout {
	name := fmt.Sprintf("across %d×%d", groups, levels)
	return Layout{name, groups * levels, across(family, groups, levels), across(AgainstReference, groups, levels)}
}

// Interactions returns the differences between the levels' group effects.
func Interactions(groups, levels int) Layout {
	contrasts := interaction(groups, levels)
	return Layout{fmt.Sprintf("interaction %d×%d", groups, levels), groups * levels, contrasts, contrasts}
}

// Draw returns the contrasts, and the covariances of a complete gene and then of one gene for each generator.
// The study gets the layout's cells, and loses batches until they hide no effect.
func (l Layout) Draw(s Study, generators []*rand.Rand) (contrasts []linear.Contrast, covariances [][]float64) {
	s.Cells = l.Cells
	for s.Complete() == nil {
		s.Batches--
	}
	contrasts, covariances = l.contrasts, [][]float64{s.Complete()}
	for _, generator := range generators {
		covariances = append(covariances, s.Gene(generator))
	}
	if l.basis != nil {
		contrasts, _ = spanned(l.contrasts, l.basis, covariances[0])
		for gene, v := range covariances {
			_, covariances[gene] = spanned(nil, l.basis, v)
		}
	}
	return contrasts, covariances
}
