package quality

import (
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/choices"
	"github.com/gxpipe/gxpipe/internal/evidence"
)

// A Proposal is how a study might be analysed. It never has a reference: a wrong one reverses every direction.
type Proposal struct {
	Group      string // Empty if no column suits.
	Processing evidence.Processing
}

// Propose proposes an analysis from the sheet, which may be nil, and from what the values are like.
func Propose(sheet *ingest.Table, survey *evidence.Survey) Proposal {
	return Proposal{Group: likelyGroup(sheet), Processing: likelyProcessing(survey)}
}

// likelyGroup returns the column with the fewest replicated levels.
func likelyGroup(sheet *ingest.Table) string {
	if sheet == nil {
		return ""
	}
	group, fewest := "", sheet.Rows()
	for _, column := range sheet.Columns {
		levels, _ := names.Distinct(column.Values)
		if len(levels) > 1 && len(levels) < fewest {
			group, fewest = column.Name, len(levels)
		}
	}
	return group
}

func likelyProcessing(survey *evidence.Survey) evidence.Processing {
	switch scale := GuessScale(survey.Sample); {
	case scale == RawCounts:
		return evidence.Processing{Counts: true}
	case scale == Logged:
		return evidence.Processing{}
	case survey.Lowest < 0:
		return evidence.Processing{Transform: choices.CubeRoot}
	case survey.Lowest == 0:
		return evidence.Processing{Transform: choices.Log2, Offset: 1}
	}
	return evidence.Processing{Transform: choices.Log2}
}
