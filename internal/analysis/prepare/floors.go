package prepare

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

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
