package prepare

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/normalize"
	"github.com/gxpipe/gxpipe/stats"
)

// normalise brings the samples to one level.
//
// That moves a value, such as the 0 of a gene that is off, by a different amount in each sample. If whole groups hold
// nothing else, a test would then find the normalisation itself. So for testing, those values stay as they were.
func (v *Values) normalise(values *mat.Dense) error {
	ties := findTies(values, v.study.Model)
	var floors []floor
	if v.study.WillBeTested {
		floors = findFloors(values)
		v.Findings.TiesKept = countGenes(ties)
	} else { // The matrix may be tested later all the same.
		v.Findings.TiesMoved, ties = countGenes(ties), nil
	}
	switch v.todo.Normalize {
	case choices.Quantile:
		normalize.Quantile(values)
	case choices.Median:
		normalize.Median(values)
	case choices.Steady:
		if err := v.refuseSteady(normalize.Steady(values)); err != nil {
			return err
		}
	}
	for _, t := range ties {
		t.restore(values)
	}
	v.Findings.FloorsMoved = countMoved(floors, values, v.study.Model.Groups)
	return nil
}

// refuseSteady says why the study cannot be aligned on its steady genes, given the error of finding them.
// It returns nil if it can.
func (v *Values) refuseSteady(err error) error {
	return cmp.Or(
		refusal.If(v.study.MeanIsTested, "--normalize steady aligns the samples with each other, and leaves their "+
			"common level, which is what this design tests; for log ratios, centre each sample on 0 beforehand"),
		refusal.If(err != nil, "%s: --normalize steady cannot find the samples' levels: %w. Give it all the genes "+
			"that were measured, --exclude the samples that lack most values, or choose another normalisation",
			v.data.Name, err),
	)
}

func countGenes(ties []tie) int {
	genes := map[int]bool{}
	for _, t := range ties {
		genes[t.gene] = true
	}
	return len(genes)
}

// A tie is a group in which a gene has only one value, which another group shares.
type tie struct {
	gene    int
	samples []int
	value   float64
}

func (t tie) restore(values *mat.Dense) {
	row := values.RawRowView(t.gene)
	for _, sample := range t.samples {
		if !math.IsNaN(row[sample]) {
			row[sample] = t.value
		}
	}
}

// findTies finds every tie. Without groups, it finds the genes that are constant.
func findTies(values *mat.Dense, model stats.Model) []tie {
	groups := [][]int{series.Indices(model.Samples)}
	if model.Groups != nil {
		groups = series.Members(model.Groups.Codes, len(model.Groups.Levels))
	}
	var ties []tie
	genes, _ := values.Dims()
	only := make([]float64, len(groups))
	for gene := range genes {
		for group, samples := range groups {
			only[group] = onlyValue(values.RawRowView(gene), samples)
		}
		for group, value := range only {
			if !math.IsNaN(value) && series.Count(only, value) >= min(2, len(groups)) {
				ties = append(ties, tie{gene, groups[group], value})
			}
		}
	}
	return ties
}

// onlyValue returns the value that the samples hold, if at least two have one and all agree. Otherwise it is NaN.
func onlyValue(row []float64, samples []int) float64 {
	only, present := math.NaN(), 0
	for _, sample := range samples {
		if math.IsNaN(row[sample]) {
			continue
		}
		if present > 0 && row[sample] != only {
			return math.NaN()
		}
		only = row[sample]
		present++
	}
	if present < 2 {
		return math.NaN()
	}
	return only
}

// A floor is a gene's lowest value where at least half of the samples share it, as the 0 of a gene that is mostly off.
type floor struct {
	gene    int
	samples []int
}

func findFloors(values *mat.Dense) []floor {
	var floors []floor
	genes, samples := values.Dims()
	for gene := range genes {
		row := values.RawRowView(gene)
		lowest, _ := series.Range(row)
		if 2*series.Count(row, lowest) >= samples {
			floors = append(floors, floor{gene, series.Where(samples, func(i int) bool { return row[i] == lowest })})
		}
	}
	return floors
}

// countMoved counts the floors that the normalisation has made differ between the groups, which may be nil.
func countMoved(floors []floor, normalised *mat.Dense, groups *stats.Factor) (moved int) {
	const beyondChance = 0.001
	for _, f := range floors {
		if groups != nil && f.groupsP(normalised.RawRowView(f.gene), groups) < beyondChance {
			moved++
		}
	}
	return moved
}

// groupsP returns the p-value of the one-way F test of the groups, on the floor's samples alone.
// It is NaN if those are all equal, or too few.
func (f floor) groupsP(row []float64, groups *stats.Factor) float64 {
	byGroup := make([][]float64, len(groups.Levels))
	origin := row[f.samples[0]] // Values that are equal then become exactly 0.
	var all []float64
	for _, sample := range f.samples {
		group := groups.Codes[sample]
		byGroup[group] = append(byGroup[group], row[sample]-origin)
		all = append(all, row[sample]-origin)
	}
	var present, between, within float64
	centre := series.Mean(all)
	for _, values := range byGroup {
		if len(values) == 0 {
			continue
		}
		present++
		mean := series.Mean(values)
		for _, value := range values {
			between += (mean - centre) * (mean - centre)
			within += (value - mean) * (value - mean)
		}
	}
	df := float64(len(all)) - present
	if present < 2 || df < 1 || between == 0 {
		return math.NaN()
	}
	return dist.F(between/(present-1)/(within/df), present-1, df)
}
