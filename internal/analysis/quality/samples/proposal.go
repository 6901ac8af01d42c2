package samples

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
)

// A Proposal is how a study might be analysed. It never has a reference: a wrong one reverses every direction.
type Proposal struct {
	Candidates []Candidate // For the column of groups, the likeliest first.
	Group      Candidate   // The first of them. It is empty unless the evidence for that is clear.
}

// Propose proposes the groups from the sheet, which may be nil.
func Propose(sheet *ingest.Table) Proposal {
	var proposal Proposal
	if sheet != nil {
		proposal.Candidates = candidatesOf(sheet)
		proposal.Group = clearChoice(proposal.Candidates)
	}
	return proposal
}

// A Term is a column that a proposal adjusts for.
type Term struct {
	Column     string
	Adjustment Adjustment
	Share      float64 // As in Omission. It is NaN for a confounder, and 0 for pairs that only the sheet shows.
	Factorial  bool    // As in Omission.
}

// Terms returns the columns that the findings call for, but for those that need the user's judgement or tidying.
func (f *Findings) Terms() []Term {
	var terms []Term
	for _, omission := range f.Omitted {
		if !omission.Untidy && !omission.Doubtful && !omission.Nested {
			terms = append(terms, Term{omission.Column, omission.Adjustment, omission.Share, omission.Factorial})
		}
	}
	for _, confounder := range f.Confounders {
		if !confounder.Untidy && !confounder.Doubtful && confounder.Adjustment != "" {
			terms = append(terms, Term{confounder.Column, confounder.Adjustment, math.NaN(), false})
		}
	}
	isTaken := func(term Term) bool { return term.Adjustment == AsPair || term.Column == f.Pairs }
	if f.Pairs != "" && !slices.ContainsFunc(terms, isTaken) {
		terms = append(terms, Term{Column: f.Pairs, Adjustment: AsPair})
	}
	return terms
}

// pairsInSheet returns a column of subjects that the model lacks, and in which each has a sample of each group.
// Numbered replicates need have nothing in common.
func pairsInSheet(e *evidence.Evidence) string {
	for _, r := range omittedReadings(e) {
		namesSubjects := r.role == subjectRole && !strings.Contains(wordsOf(r.name), "rep")
		if namesSubjects && !e.Paired && !r.untidy && r.factor != nil && holdsPairs(*r.factor, e.Design.Model()) {
			return r.name
		}
	}
	return ""
}
