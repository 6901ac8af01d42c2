package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/quality"
	"github.com/gxpipe/gxpipe/stats"
)

// warnOfLevels warns of samples that are not on one level, in a run with these tests.
func warnOfLevels(findings *quality.Findings, tests stats.Options, log *remarks.Log) {
	steady := "use --normalize steady"
	switch {
	case findings.OnlyTransformed:
		steady = "use --counts --normalize steady, with no transform"
	case findings.CubeRoots:
		steady = "only logarithms can be aligned by a shift, so use --transform log2 --normalize steady, " +
			"with an --offset that makes every value positive"
	}
	if level := findings.Level; level != nil {
		log.Warnf("whole samples differ in level: %.0f%% of the genes are %s in the sample %s than in those like it, "+
			"by %.2g at the median. That is depth or loading, and it hides real changes; %s",
			100*level.Share, higherOrLower(level.Shift), words.Quote(level.Sample), math.Abs(level.Shift), steady)
	}

	bias := findings.Bias
	switch {
	case bias == nil:
	case tests.LFC >= bias.Largest():
		log.Warnf("%s. So kfwer-resampled, the bound and the ordered lists may err well above the stated rate. "+
			"Use mdfdr, which tests for a larger change", biasEvidence(bias))
	case findings.OnlyTransformed, findings.CubeRoots:
		log.Warnf("%s. So every list may err well above the stated rate; %s", biasEvidence(bias), steady)
	default:
		log.Warnf("%s. So every list may err well above the stated rate; %s",
			biasEvidence(bias), biasRemedy(bias, steady, tests))
	}
}

func biasEvidence(bias *quality.Bias) string {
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

func biasRemedy(bias *quality.Bias, steady string, tests stats.Options) string {
	if bias.Low == nil || bias.Band != nil || bias.High != nil && tests.LFC >= math.Abs(bias.Low.Estimate) {
		return steady
	}
	// An estimate that is off by less than the least change cannot make a call.
	threshold := fmt.Sprintf("--lfc %v", roundedUp(1.5*math.Abs(bias.Low.Estimate)))
	if tests.Test != "" && tests.Test != stats.T {
		threshold += " and the t test"
	}
	if bias.High == nil {
		return "no shift of whole samples mends that, so keep to the broad list, with " + threshold
	}
	return fmt.Sprintf("%s. That leaves the weakly expressed genes %s, so keep to the broad list, with %s too",
		steady, driftPhrase(bias.Low), threshold)
}

func driftPhrase(drift *quality.Drift) string {
	return fmt.Sprintf("%s in %s by %.2g, which is %s standard errors of a typical gene",
		higherOrLower(drift.Estimate), drift.Contrast, math.Abs(drift.Estimate), twoDigits(drift.Errors))
}

func higherOrLower(difference float64) string {
	if difference < 0 {
		return "lower"
	}
	return "higher"
}

// roundedUp rounds a positive number up to one significant digit.
func roundedUp(x float64) float64 {
	scale := math.Pow10(-int(math.Floor(math.Log10(x))))
	return math.Ceil(x*scale) / scale
}
