package present

import (
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/quality"
)

// findingRemarks words what the checks found.
func findingRemarks(findings *quality.Findings) remarks.Log {
	var log remarks.Log
	warnOfScale(findings.Scale, &log)
	log.Add(AssumptionRemarks(findings.Assumptions))
	return log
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
