package present

import (
	"fmt"
	"math"

	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// warnOfLevels warns of samples that are not on one level.
func warnOfLevels(r remedies, log *remarks.Log) {
	if level := r.findings.Level; level != nil {
		log.Warnf("whole samples differ in level: %.0f%% of the genes are %s in the sample %s than in those like it, "+
			"by %.2g at the median. That is depth or loading, and it hides real changes. %s",
			100*level.Share, higherOrLower(level.Shift), words.Quote(level.Sample), math.Abs(level.Shift), r.forLevel())
	}
	bias := r.findings.Bias
	switch {
	case bias == nil:
	case r.tests.LFC >= bias.Largest():
		risks := quality.Risks{selection.KFWERResampled.Name, "the bound", "the ordered lists"}
		log.Warnf("%s. %s. %s", biasEvidence(bias), riskSentence(risks), r.choose(risks, ""))
	default:
		log.Warnf("%s. So every list may err well above the stated rate. %s", biasEvidence(bias), r.forBias(bias))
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

// forLevel says how to align the samples.
func (r remedies) forLevel() string {
	switch {
	case r.findings.OnlyTransformed:
		return "Use --counts --normalize steady, with no transform"
	case r.findings.CubeRoots:
		return "Only logarithms can be aligned by --normalize steady, so use --transform log2 for it, " +
			"with an --offset that makes every value positive"
	case !r.findings.CanAlign:
		return "Too few genes have a value in every sample for --normalize steady; " +
			"it may work if you --exclude the samples that lack most"
	}
	return "Use --normalize steady"
}

func (r remedies) forBias(bias *quality.Bias) string {
	onLogScale := !r.findings.OnlyTransformed && !r.findings.CubeRoots
	switch {
	case onLogScale && !r.findings.CanAlign:
		return r.forLevel() + ". Otherwise, " + r.beyond(bias.Largest())
	case !onLogScale, bias.Low == nil, bias.Band != nil:
		return r.forLevel()
	case bias.High == nil:
		return "No shift of whole samples mends that, but " + r.beyond(bias.Low.Estimate)
	case r.tests.LFC >= math.Abs(bias.Low.Estimate):
		return r.forLevel()
	}
	return fmt.Sprintf("%s. That leaves the weakly expressed genes %s, and %s",
		r.forLevel(), driftPhrase(bias.Low), r.beyond(bias.Low.Estimate))
}

// beyond advises a least change. An estimate that is off by less than that cannot make a call.
func (r remedies) beyond(bias float64) string {
	remedy := fmt.Sprintf("the broad list of gxpipe run withstands it with --lfc %v", roundedUp(1.5*math.Abs(bias)))
	if r.answers != nil && r.tests.Test != stats.T {
		remedy += " --test t"
	}
	return remedy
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
