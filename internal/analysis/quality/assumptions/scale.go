// Package assumptions checks a study against what the tests assume: of the values' scale and level, and of the errors.
package assumptions

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

// Values is what the checks found of the values' scale, and of the samples' levels.
type Values struct {
	Scale       Scale
	KnownCounts bool // The Scale is RawCounts, and that is no guess.
	LoggedTwice bool
	Level       *Level
	Bias        *Bias

	// What stands in the way of --normalize steady, as their remedy:
	OnlyTransformed bool // The files hold read counts, and the run does not treat them as such.
	CubeRoots       bool // On their scale a difference in loading is no shift.
	CanAlign        bool // Enough genes are complete.
}

// CheckValues checks the values of a fair sample of the genes.
func CheckValues(e *evidence.Evidence, asked *spec.Spec) Values {
	rows := e.Values.Of(e.Fair)
	found := Values{Scale: checkScale(rows, asked, e.HoldsCounts), LoggedTwice: seemsLoggedTwice(rows, asked)}
	found.KnownCounts = found.Scale == RawCounts && e.HoldsCounts
	if found.Scale == Logged {
		found.checkLevels(e, asked)
	}
	return found
}

// A Scale is a guess at what kind of values a matrix has.
type Scale int

// The scales. Only the first suits the tests.
const (
	Logged Scale = iota
	RawCounts
	Intensities
)

// checkScale returns what a study's values seem to be, if they were tested as they came. Otherwise they are Logged.
func checkScale(fair [][]float64, asked *spec.Spec, holdsCounts bool) Scale {
	if asked.Counts || asked.Transform != "" {
		return Logged
	}
	guess := GuessScale(fair)
	switch {
	case asked.Transcripts != "": // The sums are counts, however small.
		return RawCounts
	case holdsCounts && guess == Intensities: // Estimated counts need not be whole.
		return RawCounts
	}
	return guess
}

// seemsLoggedTwice reports whether the values that --transform log2 was given were logarithms already.
// Those of intensities and counts are mostly above 3, and never above 40. Ratios, which may be as small, lie around 1.
func seemsLoggedTwice(fair [][]float64, asked *spec.Spec) bool {
	const fewestGenes, lowestMedian, highest = 100, 3, 40
	if asked.Transform != choices.Log2 || len(fair) < fewestGenes {
		return false
	}
	beforeTransform := func(value float64) float64 { return math.Exp2(value) - asked.Offset }
	for _, row := range fair {
		if _, top := series.Range(row); beforeTransform(top) > highest {
			return false
		}
	}
	values := sorted.Values(slices.Concat(fair...))
	return beforeTransform(sorted.Quantile(values, 0.5)) > lowestMedian
}

// SurveyScale goes by what the format says of its values, and else by the values.
func SurveyScale(survey *evidence.Survey) Scale {
	guess := GuessScale(survey.Sample)
	switch {
	case survey.HoldsCounts && survey.Lowest >= 0:
		return RawCounts
	case survey.FromArrays && guess == RawCounts && survey.Lowest > 0: // Some scanners round.
		return Intensities
	}
	return guess
}

// zerosMeanUndetected reports whether a matrix's values leap from 0 to a limit of detection, as a mass spectrometer's
// do. Those of TPM, and of counts, come down to 0 by degrees.
func zerosMeanUndetected(survey *evidence.Survey) bool {
	isSmall := func(value float64) bool { return value > 0 && value <= widestLeap }
	hasSmall := func(row []float64) bool { return slices.ContainsFunc(row, isSmall) }
	return survey.Lowest == 0 && !slices.ContainsFunc(survey.Sample, hasSmall)
}

// widestLeap is the most that the smallest count above 0 may be.
const widestLeap = 100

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
// Of estimated counts, only the genes without shared reads are whole, which shows among the small values.
//
// Mass spectrometers give whole numbers too. But theirs are far larger, and leap from 0 to the limit of detection.
func lookLikeCounts(ascending []float64) bool {
	const (
		largestMedian = 1e5 // With it, 20,000 genes would have billions of reads.
		small, enough = 10, 50
	)
	lowest, highest := ascending[0], ascending[len(ascending)-1]
	if lowest < 0 || highest <= 50 {
		return false
	}
	from := func(least float64) int {
		return slices.IndexFunc(ascending, func(value float64) bool { return value >= least })
	}
	zeros := from(math.SmallestNonzeroFloat64)
	positive := ascending[zeros:]
	leapsFromZero := 100*zeros > len(ascending) && positive[0] > widestLeap
	median := sorted.Quantile(positive, 0.5)
	if median > largestMedian || leapsFromZero && median > largestMedian/10 {
		return false
	}
	smallValues := ascending[zeros:from(small)]
	estimated := len(smallValues) >= enough && wholeShare(smallValues) > 0.25
	return wholeShare(positive) > 0.5 || estimated
}

func wholeShare(values []float64) float64 {
	whole := series.Where(len(values), func(i int) bool { return values[i] == math.Trunc(values[i]) })
	return float64(len(whole)) / float64(len(values))
}

// lookLikeIntensities reports whether values are too large for logarithms, or positive with a long upper tail.
func lookLikeIntensities(ascending []float64) bool {
	lowest, highest := ascending[0], ascending[len(ascending)-1]
	median, high := sorted.Quantile(ascending, 0.5), sorted.Quantile(ascending, 0.99)
	skewed := lowest > 0 && high > 5*median && highest > 12*median
	return high > 60 || skewed
}

// ProposeScale returns the options that would bring a matrix's values to a scale that suits the tests.
func ProposeScale(survey *evidence.Survey) *spec.Spec {
	none := spec.New()
	logged := none.With("transform", choices.Log2)
	switch scale := SurveyScale(survey); {
	case scale == Logged:
		return none
	case survey.Lowest < 0:
		return none.With("transform", choices.CubeRoot)
	case scale == RawCounts && survey.Missing == 0:
		return none.With("counts", true)
	case scale == Intensities && zerosMeanUndetected(survey):
		return logged.With("missing", []string{"0"})
	case survey.Lowest == 0:
		return logged.With("offset", 1)
	}
	return logged
}
