package samples

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats"
)

// A stray is a sample that is far more like one of another level than like those of its own.
type stray struct {
	sample, like int
	ratio        float64 // Of its distance from that sample to its distance from the nearest of its own level.
}

// findStrays looks for swaps between levels of a few samples each, such as subjects. No mean of such a level can be
// trusted once a sample is wrong, so this compares single samples. Where two pairs have swapped a sample, all four
// stray, and the values cannot tell which two have moved.
func findStrays(profiles [][]float64, factor stats.Factor) []stray {
	const clearly = 0.6 // The ratio of two distances that leaves no doubt which is the smaller.
	outside := nearestOutside(profiles, factor.Codes)
	own, foreign := distancesWithin(profiles, factor), make([]float64, len(profiles))
	for sample, nearest := range outside {
		foreign[sample] = nearest[0].distance
	}
	atHome := series.Where(len(own), func(sample int) bool { return own[sample] < clearly*foreign[sample] })
	if 2*len(atHome) < len(own) {
		return nil // Partners are not alike in this study.
	}
	border := math.Sqrt(sorted.Median(series.Pick(own, atHome)) * sorted.Median(series.Pick(foreign, atHome)))

	var strays []stray
	for sample, nearest := range outside {
		if foreign[sample] < min(border, clearly*own[sample]) {
			strays = append(strays, stray{sample, nearest[0].sample, foreign[sample] / own[sample]})
		}
	}
	codes := factor.Codes
	isReturned := func(s stray) bool {
		return slices.ContainsFunc(strays, func(back stray) bool {
			return codes[back.sample] == codes[s.like] && codes[back.like] == codes[s.sample]
		})
	}
	return series.Pick(strays, series.Where(len(strays), func(i int) bool { return isReturned(strays[i]) }))
}

// distancesWithin returns each sample's distance from the nearest of its level, or NaN if there is none.
func distancesWithin(profiles [][]float64, factor stats.Factor) []float64 {
	const mostCompared = 8
	distances := series.Missing(len(profiles))
	for _, members := range membersOf(factor) {
		for _, sample := range members {
			nearest := math.Inf(1)
			for _, other := range members[:min(len(members), mostCompared)] {
				if other != sample {
					nearest = min(nearest, distanceBetween(profiles[sample], profiles[other]))
				}
			}
			if !math.IsInf(nearest, 1) {
				distances[sample] = nearest
			}
		}
	}
	return distances
}
