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
	place, way := "in "+level.Contrast, "higher"
	if level.Sample != "" {
		place = "in the sample " + words.Quote(level.Sample) + " than in those like it"
	}
	if level.Shift < 0 {
		way = "lower"
	}
	log.Warnf("whole samples differ in level: %.0f%% of the genes are %s %s, by %.2g at the median. "+
		"Unless nearly all genes do change, that is depth or loading, and the lists are not to be trusted; "+
		"for read counts use --counts in place of --transform, and otherwise add --normalize median or quantile",
		100*level.Share, way, place, math.Abs(level.Shift))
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
