package resample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/gxpipe/gxpipe/stats/internal/linear"
)

// This file is the definition, written for plainness: dense matrices, every q of every draw, and no shortcut.

// fullMatrix writes out the strata's indicators and the columns, and pads the weights to match.
func fullMatrix(model Model, weights []float64) (*mat.Dense, []float64) {
	strata := 0
	if model.Strata != nil {
		strata = slices.Max(model.Strata) + 1
	}
	x := mat.NewDense(model.samples(), strata+len(model.Columns), nil)
	for sample, stratum := range model.Strata {
		x.Set(sample, stratum, 1)
	}
	for j, column := range model.Columns {
		x.SetCol(strata+j, column)
	}
	return x, append(make([]float64, strata), weights...)
}

// nullMatrix returns X(I − cc′/c′c), whose columns span the model with c′β = 0.
func nullMatrix(x *mat.Dense, weights []float64) *mat.Dense {
	c := mat.NewVecDense(len(weights), weights)
	var along mat.VecDense
	along.MulVec(x, c)
	var null mat.Dense
	null.RankOne(x, -1/mat.Dot(c, c), &along, c)
	return &null
}

// residualMaker returns the projection onto the residuals of the samples that y has, and its rank.
func residualMaker(x *mat.Dense, y []float64) (*mat.Dense, int) {
	x = mat.DenseCopyOf(x)
	maker := mat.NewDense(len(y), len(y), nil)
	for sample, value := range y {
		if math.IsNaN(value) {
			clear(x.RawRowView(sample))
		} else {
			maker.Set(sample, sample, 1)
		}
	}
	var svd mat.SVD
	var left mat.Dense
	svd.Factorize(x, mat.SVDThin)
	svd.UTo(&left)
	for j, value := range svd.Values(nil) {
		if value > 1e-9 {
			maker.RankOne(maker, -1, left.ColView(j), left.ColView(j))
		}
	}
	return maker, int(math.Round(mat.Trace(maker)))
}

// times multiplies a matrix with a vector, in which NaN counts as 0.
func times(matrix *mat.Dense, vector []float64) []float64 {
	product := make([]float64, len(vector))
	for i := range product {
		row := matrix.RawRowView(i)
		for j, value := range vector {
			if !math.IsNaN(value) {
				product[i] += row[j] * value
			}
		}
	}
	return product
}

// plainDirection returns the unit vector that is a residual of the null model, but not of the full one.
func plainDirection(full, null *mat.Dense) []float64 {
	complete := make([]float64, full.RawMatrix().Rows)
	difference, _ := residualMaker(null, complete)
	fullMaker, _ := residualMaker(full, complete)
	difference.Sub(difference, fullMaker) // This is uu′.
	longest := complete
	for i := range complete {
		if linear.Length(difference.RawRowView(i)) > linear.Length(longest) {
			longest = difference.RawRowView(i)
		}
	}
	floats.Scale(1/linear.Length(longest), longest)
	return longest
}

// signless names a direction, and gives −u the same name.
func signless(u []float64) string {
	sign := math.Copysign(1, u[slices.IndexFunc(u, func(entry float64) bool { return math.Abs(entry) > 1e-6 })])
	var name []byte
	for _, entry := range u {
		digits := int32(math.Round(sign * entry * 1e6))
		name = append(name, byte(digits), byte(digits>>8), byte(digits>>16))
	}
	return string(name)
}

// relabellings returns all directions that can be reached from u, by swapping samples with equal rows of the null
// matrix, or by flipping signs if that is empty. u is the first.
func relabellings(null *mat.Dense, u []float64) [][]float64 {
	all, known := [][]float64{u}, map[string]bool{signless(u): true}
	add := func(v []float64) {
		if !known[signless(v)] {
			known[signless(v)] = true
			all = append(all, v)
		}
	}
	empty := mat.Norm(null, 1) < 1e-12
	for next := 0; next != len(all); next++ { // The list grows on the way.
		for a := range u {
			if empty {
				flipped := slices.Clone(all[next])
				flipped[a] *= -1
				add(flipped)
			}
			for b := 0; b < a && !empty; b++ {
				if floats.EqualApprox(null.RawRowView(a), null.RawRowView(b), 1e-12) {
					swapped := slices.Clone(all[next])
					swapped[a], swapped[b] = swapped[b], swapped[a]
					add(swapped)
				}
			}
		}
	}
	return all
}

// plainUnmoved returns the product of u with the mean of its permutations.
func plainUnmoved(null *mat.Dense, u []float64) float64 {
	if mat.Norm(null, 1) < 1e-12 { // Signs are flipped.
		return 0
	}
	product := 0.0
	for a := range u {
		var alike []float64
		for b := range u {
			if floats.EqualApprox(null.RawRowView(a), null.RawRowView(b), 1e-12) {
				alike = append(alike, u[b])
			}
		}
		product += u[a] * floats.Sum(alike) / float64(len(alike))
	}
	return product
}

// A plainGene is a gene under one contrast's null model.
type plainGene struct {
	maker *mat.Dense
	z     []float64
	df    int
}

func (g plainGene) q(u []float64, rotated bool, priorDF, priorVariance float64) float64 {
	square := math.Pow(floats.Dot(g.z, u), 2)
	if rotated {
		square /= math.Pow(linear.Length(times(g.maker, u)), 2)
	}
	if math.IsInf(priorDF, 1) {
		return math.Erfc(math.Sqrt(square / priorVariance / 2))
	}
	x := square / (floats.Dot(g.z, g.z) + priorDF*priorVariance)
	if x < 0.01 { // 1 − x would lose the digits of x.
		return 1 - mathext.RegIncBeta(0.5, (float64(g.df)+priorDF)/2, x)
	}
	return mathext.RegIncBeta((float64(g.df)+priorDF)/2, 0.5, 1-x)
}

// plainUntestableShare counts the permutations in which no two samples that y has are exchangeable, and yet differ in
// u.
func plainUntestableShare(null *mat.Dense, permutations [][]float64, y []float64) float64 {
	var pairs [][2]int
	for a := range y {
		for b := range a {
			if !math.IsNaN(y[a]+y[b]) && floats.EqualApprox(null.RawRowView(a), null.RawRowView(b), 1e-12) {
				pairs = append(pairs, [2]int{a, b})
			}
		}
	}
	hidden := 0.0
	for _, u := range permutations {
		if !slices.ContainsFunc(pairs, func(pair [2]int) bool { return math.Abs(u[pair[0]]-u[pair[1]]) > 1e-9 }) {
			hidden++
		}
	}
	return hidden / float64(len(permutations))
}

// plainResults takes the genes' reported q, and q by draw and gene, the observed draw first.
func plainResults(
	reported []float64, q [][]float64, k int, alpha float64,
) (p []float64, lambda float64, trueAtLeast []int) {
	genes := len(q[0])
	largest := min(genes, 1000)
	var kth, pivots []float64
	for _, draw := range q {
		ascending := slices.Sorted(slices.Values(draw))
		pivot := math.Inf(1)
		for j := k; j <= largest; j++ {
			pivot = min(pivot, ascending[j-1]/float64(j-k+1))
		}
		kth, pivots = append(kth, ascending[min(k, genes)-1]), append(pivots, pivot)
	}
	slices.Sort(pivots)
	if k <= largest {
		lambda = pivots[int(alpha*float64(len(q))+1e-9)]
	}
	under := make([]int, largest+1) // By j, of all genes.
	for j := k; j <= largest; j++ {
		under[j] = floats.Count(func(v float64) bool { return v < lambda*float64(j-k+1)*(1-1e-9) }, reported)
	}
	for _, own := range reported {
		atMost := func(v float64) bool { return v <= own*(1+1e-9) }
		p = append(p, float64(1+floats.Count(atMost, kth[1:]))/float64(len(q)))
		listed, bound := floats.Count(atMost, reported), 0
		for j := k; j <= largest; j++ {
			bound = max(bound, min(listed, under[j])-(j-1))
		}
		trueAtLeast = append(trueAtLeast, bound)
	}
	return p, lambda, trueAtLeast
}
