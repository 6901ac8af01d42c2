package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/quality/assumptions"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

func (r *Run) findingRemarks() remarks.Log { return findingRemarks(r.remedies()) }

// findingRemarks words all that the checks found.
func findingRemarks(r remedies) remarks.Log {
	var log remarks.Log
	warnOfValues(r.findings, &log)
	warnOfLevels(r, &log)
	warnOfSheet(r, &log)
	warnOfAssumptions(r, &log)
	return log
}

func warnOfValues(findings *quality.Findings, log *remarks.Log) {
	switch {
	case findings.Values.KnownCounts:
		log.Warnf("the files hold raw read counts, which were tested as they are. A deeper sample then seems to have " +
			"more of every gene, and the lists are not to be trusted; add --counts")
	case findings.Values.LoggedTwice:
		log.Warnf("the values look like logarithms already, and --transform log2 took the logarithm of those; " +
			"if so, leave it out")
	default:
		warnOfScale(findings.Values.Scale, log)
	}
}

func warnOfScale(scale assumptions.Scale, log *remarks.Log) {
	switch scale {
	case assumptions.RawCounts:
		log.Warnf("the values look like raw read counts, which the tests do not suit as they are; " +
			"if so, add --counts (for intensities, --transform log2)")
	case assumptions.Intensities:
		log.Warnf("the values look like unlogged intensities or ratios, which the tests do not suit as they are; " +
			"if so, add --transform log2 (with --offset for zeros), or --transform cube-root if some are negative")
	}
}

// warnOfLevels warns of samples that are not on one level.
func warnOfLevels(r remedies, log *remarks.Log) {
	if level := r.findings.Values.Level; level != nil {
		log.Warnf("whole samples differ in level: %.0f%% of the genes are %s in the sample %s than in those like it, "+
			"by %.2g at the median. That is depth or loading, and it hides real changes. %s",
			100*level.Share, higherOrLower(level.Shift), words.Quote(level.Sample), math.Abs(level.Shift), r.forLevels())
	}
	bias := r.findings.Values.Bias
	switch {
	case bias == nil:
	case r.spec.LFC >= bias.Largest():
		log.Warnf("%s. So the short list (kfwer-resampled), the bound and the ordered lists may err well above the "+
			"stated rate. %s", biasEvidence(bias), r.choose(r.answers[1:], ""))
	default:
		log.Warnf("%s. So every list may err well above the stated rate. %s", biasEvidence(bias), r.forLevels())
	}
}

func biasEvidence(bias *assumptions.Bias) string {
	const misled = "goes wrong when more genes change one way than the other, or low values are missing"
	switch {
	case bias.High != nil && bias.Normalisation == "":
		return "even the steadiest genes are " + driftPhrase(bias.High) +
			". Unless nearly all genes do change, whole samples differ in level, by depth or loading"
	case bias.High != nil:
		return fmt.Sprintf("even the steadiest genes are %s. Normalising by %s %s",
			driftPhrase(bias.High), bias.Normalisation, misled)
	case bias.Band != nil:
		return "the genes at one level of expression are together " + driftPhrase(bias.Band) +
			". Quantile normalisation does that to the neighbours of genes that change"
	}
	return "the steadiest of the weakly expressed genes are " + driftPhrase(bias.Low) +
		", as when the samples differ in background"
}

func driftPhrase(drift *assumptions.Drift) string {
	return fmt.Sprintf("%s in %s by %.2g, which is %s standard errors of a typical gene",
		higherOrLower(drift.Estimate), drift.Contrast, math.Abs(drift.Estimate), twoDigits(drift.Errors))
}

func higherOrLower(difference float64) string {
	if difference < 0 {
		return "lower"
	}
	return "higher"
}
