package permute

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// This file is the slow way to the package's results. It refits each gene under
// each labelling, and follows the definitions of Westfall and Young (1993).

// A study gives each sample a group and a block. With no blocks it is a one-sample study, whose labels are signs.
type study struct{ labels, blocks []int }

func oneSample(n int) study { return study{labels: slices.Repeat([]int{1}, n)} }

func oneWay(labels ...int) study { return study{labels, make([]int, len(labels))} }

// indicators returns a column of 0 and 1 for each code from first on.
func indicators(codes []int, first int) (columns [][]float64) {
	for code := first; code <= slices.Max(codes); code++ {
		column := make([]float64, len(codes))
		for j := range codes {
			if codes[j] == code {
				column[j] = 1
			}
		}
		columns = append(columns, column)
	}
	return columns
}

// columns returns the model matrix under a labelling. Each effect is a group less the first, or the mean.
func (s study) columns(labels []int) (nuisance, effects [][]float64) {
	if s.blocks != nil {
		return indicators(s.blocks, 0), indicators(labels, 1)
	}
	signs := make([]float64, len(labels))
	for j, sign := range labels {
		signs[j] = float64(sign)
	}
	return nil, [][]float64{signs}
}

// residual returns what an orthonormal basis leaves of y.
func residual(y []float64, basis [][]float64) []float64 {
	y = slices.Clone(y)
	for _, axis := range basis {
		floats.AddScaled(y, -floats.Dot(axis, y), axis)
	}
	return y
}

// orthonormal returns a basis of the columns, by Gram and Schmidt.
func orthonormal(columns [][]float64) (basis [][]float64) {
	for _, column := range columns {
		axis := residual(column, basis)
		if length := floats.Norm(axis, 2); length > 1e-9 {
			floats.Scale(1/length, axis)
			basis = append(basis, axis)
		}
	}
	return basis
}

// fit regresses the values of a gene that are present on the columns.
func fit(gene []float64, columns [][]float64) (rss float64, df int) {
	present := series.Where(len(gene), func(j int) bool { return !math.IsNaN(gene[j]) })
	var kept [][]float64
	for _, column := range columns {
		kept = append(kept, series.Pick(column, present))
	}
	basis := orthonormal(kept)
	left := residual(series.Pick(gene, present), basis)
	return floats.Dot(left, left), len(present) - len(basis)
}

// fStatistic tests the columns tested, given the columns kept.
func fStatistic(gene []float64, kept, tested [][]float64) float64 {
	restricted, _ := fit(gene, kept)
	full, df := fit(gene, slices.Concat(kept, tested))
	return max(0, restricted-full) / float64(len(tested)) / (full / float64(df))
}

// others returns the model without one of its effects.
func others(nuisance, effects [][]float64, effect int) [][]float64 {
	return slices.Concat(nuisance, effects[:effect], effects[effect+1:])
}

func (s study) layout() Layout {
	nuisance, effects := s.columns(s.labels)
	forms := orthonormal(slices.Concat(nuisance, effects))[len(nuisance):]
	return Layout{Forms: forms, Labels: s.labels, Strata: s.blocks}
}

// isRelabelling reports whether labels differ from the study's only by moves within blocks, or by signs.
func (s study) isRelabelling(labels []int) bool {
	if s.blocks == nil {
		return series.Count(labels, 1)+series.Count(labels, -1) == len(s.labels)
	}
	type cell struct{ block, label int }
	surplus := map[cell]int{}
	for j, block := range s.blocks {
		surplus[cell{block, labels[j]}]++
		surplus[cell{block, s.labels[j]}]--
	}
	for _, n := range surplus {
		if n != 0 {
			return false
		}
	}
	return true
}

// everyLabelling tries each label on each sample, and keeps the relabellings.
func (s study) everyLabelling() [][]int {
	choices := series.Indices(slices.Max(s.labels) + 1)
	if s.blocks == nil {
		choices = []int{1, -1}
	}
	all := [][]int{nil}
	for range s.labels {
		var longer [][]int
		for _, start := range all {
			for _, label := range choices {
				longer = append(longer, append(slices.Clip(start), label))
			}
		}
		all = longer
	}
	return slices.DeleteFunc(all, func(labels []int) bool { return !s.isRelabelling(labels) })
}

// labellingsOf returns the labellings that a plan uses, in its order.
func (s study) labellingsOf(plan *Plan) (all [][]int) {
	from, signs := make([]int, len(s.labels)), make([]float64, len(s.labels))
	for index := range plan.Total {
		plan.relabel(index, from, signs)
		labels := series.Pick(s.labels, from)
		for j := range labels {
			labels[j] *= int(signs[j])
		}
		all = append(all, labels)
	}
	return all
}

// syntheticGenes returns correlated genes. A third have effects, and one repeats another.
// One has whole numbers, so that different labellings tie.
func (s study) syntheticGenes(count int) [][]float64 {
	rng := random.Draw(7, len(s.labels))
	genes := make([][]float64, count)
	for g := range genes {
		genes[g] = make([]float64, len(s.labels))
	}
	for j, label := range s.labels {
		shared := rng.NormFloat64()
		if s.blocks != nil {
			shared += 100 + 5*float64(s.blocks[j])
		}
		for g := range genes {
			genes[g][j] = shared/2 + rng.NormFloat64()
			if g%3 == 0 {
				genes[g][j] += float64(label*(g%5-2)) * 1.5
			}
		}
		genes[1][j] = genes[0][j]
		genes[2][j] = math.Round(3 * genes[2][j])
	}
	return genes
}

// statistics returns each gene's F under one labelling.
func (s study) statistics(genes [][]float64, labels []int) []float64 {
	nuisance, effects := s.columns(labels)
	f := make([]float64, len(genes))
	for g, gene := range genes {
		f[g] = fStatistic(gene, nuisance, effects)
	}
	return f
}

// reaches reports whether a statistic is at least the target, but for rounding.
func reaches(statistic, target float64) bool {
	return statistic >= target-1e-9*max(1, math.Abs(target))
}

// A nullTable has, for each labelling, each gene's statistic. Large ones are extreme.
type nullTable [][]float64

// share returns the share of the labellings whose summary reaches the target.
func (null nullTable) share(target float64, summary func(statistics []float64) float64) float64 {
	hits := series.Where(len(null), func(b int) bool { return reaches(summary(null[b]), target) })
	return float64(len(hits)) / float64(len(null))
}

// rawP compares each gene's statistic with its own null values.
func (null nullTable) rawP(statistics []float64) []float64 {
	p := make([]float64, len(statistics))
	for g := range p {
		hits := 0
		for _, row := range null {
			if reaches(row[g], statistics[g]) {
				hits++
			}
		}
		p[g] = float64(hits) / float64(len(null))
	}
	return p
}

// negatedP returns −p, so that minP is maxT on these statistics.
func (null nullTable) negatedP(statistics []float64) []float64 {
	p := null.rawP(statistics)
	floats.Scale(-1, p)
	return p
}

// singleStep compares each statistic with the k-th largest of all genes.
func (null nullTable) singleStep(observed []float64, k int) []float64 {
	var descending nullTable
	for _, statistics := range null {
		row := slices.Sorted(slices.Values(statistics))
		slices.Reverse(row)
		descending = append(descending, row)
	}
	adjusted := make([]float64, len(observed))
	for g := range adjusted {
		adjusted[g] = descending.share(observed[g], func(row []float64) float64 { return row[k-1] })
	}
	return adjusted
}

// step compares a statistic with the largest among the rest: the genes that are no more extreme.
func (null nullTable) step(observed []float64, statistic float64) (p float64, rest []int) {
	rest = series.Where(len(observed), func(g int) bool { return reaches(statistic, observed[g]) })
	p = null.share(statistic, func(row []float64) float64 { return slices.Max(series.Pick(row, rest)) })
	return p, rest
}

// stepDown gives each gene the largest p-value of its own step and those of the more extreme genes.
func (null nullTable) stepDown(observed []float64) []float64 {
	adjusted := make([]float64, len(observed))
	for _, statistic := range observed {
		p, rest := null.step(observed, statistic)
		for _, g := range rest {
			adjusted[g] = max(adjusted[g], p)
		}
	}
	return adjusted
}
