package quality

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/evidence"
)

// A Scale is a guess at what kind of values a matrix has.
type Scale int

// The scales. Only the first suits the tests.
const (
	Logged Scale = iota
	RawCounts
	Intensities
)

// CheckScale returns what a study's values seem to be, if they were tested as they came. Otherwise they are Logged.
func CheckScale(e *evidence.Evidence, processing evidence.Processing) Scale {
	if processing.Counts || processing.Transform != "" {
		return Logged
	}
	return GuessScale(series.Pick(e.Values, e.Top(evidence.FairSample(len(e.Samples)))))
}

// GuessScale judges a fair sample of a matrix's rows.
func GuessScale(rows [][]float64) Scale {
	const enough = 20_000
	var values []float64
	for _, row := range rows {
		if len(values) < enough {
			values = append(values, row...)
		}
	}
	values = sorted.Values(values)
	switch {
	case len(values) == 0:
		return Logged
	case lookLikeCounts(values):
		return RawCounts
	case lookLikeIntensities(values):
		return Intensities
	}
	return Logged
}

// lookLikeCounts reports whether values are never negative, sometimes large, and mostly whole where they are not 0.
func lookLikeCounts(ascending []float64) bool {
	var nonzero, whole int
	for _, value := range ascending {
		if value == 0 {
			continue
		}
		nonzero++
		if value == math.Trunc(value) {
			whole++
		}
	}
	lowest, highest := ascending[0], ascending[len(ascending)-1]
	return lowest >= 0 && highest > 50 && 2*whole > nonzero
}

// lookLikeIntensities reports whether values are too large for logarithms, or positive with a long upper tail.
func lookLikeIntensities(ascending []float64) bool {
	lowest, highest := ascending[0], ascending[len(ascending)-1]
	median, high := sorted.Quantile(ascending, 0.5), sorted.Quantile(ascending, 0.99)
	skewed := lowest > 0 && high > 5*median && highest > 12*median
	return high > 60 || skewed
}
