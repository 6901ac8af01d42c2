package present

import (
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// findingRemarks words what the checks found of the values and the assumptions.
func (r *Run) findingRemarks() remarks.Log {
	var log remarks.Log
	warnOfValues(r.Findings, &log)
	warnOfLevels(r.remedies(), &log)
	warnOfAssumptions(r.remedies(), &log)
	return log
}

func (r *Run) remedies() remedies {
	ways := remedies{findings: r.Findings, tests: r.Results.Rules.Tests}
	for _, list := range r.Results.Lists {
		if role := list.Procedure.Role; role == selection.Broad || role == selection.Short {
			ways.answers = append(ways.answers, list.Procedure.Name)
		}
	}
	return ways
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
