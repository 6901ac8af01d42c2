package present

import (
	"math"

	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/quality"
)

// findingRemarks words what the checks found.
func findingRemarks(findings *quality.Findings) remarks.Log {
	var log remarks.Log
	warnOfValues(findings, &log)
	log.Add(AssumptionRemarks(findings.Assumptions))
	return log
}

func warnOfLevel(level *quality.Level, log *remarks.Log) {
	if level == nil {
		return
	}
	way := "higher"
	if level.Shift < 0 {
		way = "lower"
	}
	if level.Sample != "" {
		log.Warnf("whole samples differ in level: %.0f%% of the genes are %s in the sample %s than in those like it, "+
			"by %.2g at the median. That is depth or loading, and it hides real changes; %s",
			100*level.Share, way, words.Quote(level.Sample), math.Abs(level.Shift), levelRemedy(level))
		return
	}
	log.Warnf("even the steadiest genes are %s in %s, by %.2g, which is %s standard errors of a typical gene. %s "+
		"So every list may err well above the stated rate; %s",
		way, level.Contrast, math.Abs(level.Shift), twoDigits(level.Errors), levelCause(level), levelRemedy(level))
}

func levelCause(level *quality.Level) string {
	if level.Normalised == "" {
		return "Unless nearly all genes do change, whole samples differ in level, by depth or loading."
	}
	return "Normalising by " + level.Normalised + " goes wrong when more genes change one way than the other, or low values are missing."
}

func levelRemedy(level *quality.Level) string {
	switch {
	case level.OfCounts:
		return "use --counts --normalize steady, with no transform"
	case level.Normalised != "":
		return "use --normalize steady"
	}
	return "add --normalize steady"
}

func warnOfValues(findings *quality.Findings, log *remarks.Log) {
	switch {
	case findings.KnownCounts:
		log.Warnf("the files hold raw read counts, which were tested as they are. A deeper sample then seems to have " +
			"more of every gene, and the lists are not to be trusted; add --counts")
	case findings.LoggedTwice:
		log.Warnf("the values look like logarithms already, and --transform log2 took the logarithm of those; " +
			"if so, leave it out")
	default:
		warnOfScale(findings.Scale, log)
	}
}

func warnOfScale(scale quality.Scale, log *remarks.Log) {
	switch scale {
	case quality.RawCounts:
		log.Warnf("the values look like raw read counts, which the tests do not suit as they are; " +
			"if so, add --counts (for intensities, --transform log2)")
	case quality.Intensities:
		log.Warnf("the values look like unlogged intensities or ratios, which the tests do not suit as they are; " +
			"if so, add --transform log2 (with --offset for zeros), or --transform cube-root if some are negative")
	}
}
