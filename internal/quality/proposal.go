package quality

import (
	"cmp"
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/choices"
	"github.com/gxpipe/gxpipe/internal/evidence"
)

// A Proposal is how a study might be analysed. It never has a reference: a wrong one reverses every direction.
type Proposal struct {
	Group string // Empty if no column suits.
	// Its levels differ only by case: long ones as slips do (Tumor and tumor), or short ones as genotypes do.
	MergeCase, KeepCase bool
	Processing          evidence.Processing
}

// Propose proposes an analysis from the sheet, which may be nil, and from what the values are like.
func Propose(sheet *ingest.Table, survey *evidence.Survey) Proposal {
	proposal := likelyGroup(sheet)
	proposal.Processing = likelyProcessing(survey)
	return proposal
}

// likelyGroup picks among the columns with replicated levels: by their names, and then that with the fewest.
func likelyGroup(sheet *ingest.Table) Proposal {
	type candidate struct {
		proposal      Proposal
		doubt, levels int
	}
	if sheet == nil {
		return Proposal{}
	}
	var candidates []candidate
	for _, column := range sheet.Columns {
		cells := slices.DeleteFunc(names.Labels(column.Values), func(label string) bool { return label == "" })
		levels, _ := names.Distinct(cells)
		proposal := Proposal{Group: column.Name}
		if differByCase(levels) {
			proposal.MergeCase = slices.ContainsFunc(levels, func(level string) bool { return len(level) > 2 })
			proposal.KeepCase = !proposal.MergeCase
		}
		if proposal.MergeCase {
			levels, _ = names.Distinct(inLowerCase(levels))
		}
		if column.Name != "" && len(levels) > 1 && len(levels) < len(cells) {
			candidates = append(candidates, candidate{proposal, doubtOfName(column.Name), len(levels)})
		}
	}
	if candidates == nil {
		return Proposal{}
	}
	likelier := func(a, b candidate) int { return cmp.Or(a.doubt-b.doubt, a.levels-b.levels) }
	return slices.MinFunc(candidates, likelier).proposal
}

// doubtOfName ranks a column's name as that of the groups.
func doubtOfName(name string) int {
	switch {
	case namesNuisance(name):
		return 2
	case groupName.MatchString(wordsOf(name)):
		return 0
	}
	return 1
}

func likelyProcessing(survey *evidence.Survey) evidence.Processing {
	switch scale := SurveyScale(survey); {
	case scale == Logged:
		return evidence.Processing{}
	case survey.Lowest < 0:
		return evidence.Processing{Transform: choices.CubeRoot}
	case scale == RawCounts && survey.Missing == 0:
		return evidence.Processing{Counts: true}
	case scale == Intensities && zerosMeanUndetected(survey):
		return evidence.Processing{Transform: choices.Log2, Missing: []string{"0"}}
	case survey.Lowest == 0:
		return evidence.Processing{Transform: choices.Log2, Offset: 1}
	}
	return evidence.Processing{Transform: choices.Log2}
}

// A Term is a column that a proposal adjusts for.
type Term struct {
	Column     string
	Adjustment Adjustment
	Share      float64 // As in Omission. It is NaN for a confounder.
}

// Terms returns the columns that the findings call for, but for those that need the user's judgement or tidying.
func (f *Findings) Terms() []Term {
	var terms []Term
	for _, omission := range f.Omitted {
		if !omission.Untidy && omission.Adjustment != AsRandom {
			terms = append(terms, Term{omission.Column, omission.Adjustment, omission.Share})
		}
	}
	for _, confounder := range f.Confounders {
		if !confounder.Untidy && !confounder.Doubtful && confounder.Adjustment != "" {
			terms = append(terms, Term{confounder.Column, confounder.Adjustment, math.NaN()})
		}
	}
	return terms
}
