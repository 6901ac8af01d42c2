package samples

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/stats"
)

// A Candidate is a column that could hold the groups.
type Candidate struct {
	Column   string
	Declared bool   // The sheet declares it a factor of the experiment.
	Control  string // A level that names a control, if one does.
	Subjects bool   // Its levels look like subjects, within or among which the groups lie.
	// Its levels differ only by case: long ones as slips do (Tumor and tumor), or short ones as genotypes do.
	MergeCase, KeepCase bool

	role   role
	factor stats.Factor // An empty cell is a level.
}

// clearLead is the number of points by which a candidate must lead the next, to be proposed.
const clearLead = 2

// points weighs the evidence that a candidate holds the groups. So a condition's name is a clear lead over a name
// that says nothing, though not over a tissue; a control is one over any name; and a declared factor over all else.
func (c Candidate) points() int {
	var points int
	switch {
	case c.Subjects:
		return 0
	case c.Control != "":
		points = 8
	case c.role == conditionRole, c.Declared:
		points = 6
	case c.role == kindRole:
		points = 5
	case c.role == unknownRole:
		points = 4
	default:
		points = 2
	}
	if c.Declared {
		points += 8
	}
	return points
}

// candidatesOf returns the candidates of a sheet, the likeliest first. Of those that divide the samples alike,
// it keeps the likeliest.
func candidatesOf(sheet *ingest.Table) []Candidate {
	var all []Candidate
	for _, column := range sheet.Columns {
		candidate, suits := readCandidate(column)
		if suits {
			all = append(all, candidate)
		}
	}
	for i, candidate := range all {
		all[i].Subjects = candidate.Subjects || slices.ContainsFunc(all, candidate.pairsUp)
	}
	slices.SortStableFunc(all, func(a, b Candidate) int { return b.points() - a.points() })

	var distinct []Candidate
	for _, candidate := range all {
		isAlike := func(other Candidate) bool { return samePartition(candidate.factor.Codes, other.factor.Codes) }
		if !slices.ContainsFunc(distinct, isAlike) {
			distinct = append(distinct, candidate)
		}
	}
	return distinct
}

// readCandidate reports false for a column without replicates, and for one of batches or of files.
func readCandidate(column ingest.Column) (Candidate, bool) {
	candidate := Candidate{Column: column.Name, Declared: declaredName.MatchString(wordsOf(column.Name))}
	cells := names.Labels(column.Values)
	filled := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	levels, _ := names.Distinct(filled)
	if differByCase(levels) {
		candidate.MergeCase = slices.ContainsFunc(levels, func(level string) bool { return len(level) > 2 })
		candidate.KeepCase = !candidate.MergeCase
	}
	if candidate.MergeCase {
		cells = inLowerCase(cells)
		levels, _ = names.Distinct(inLowerCase(levels))
	}
	if column.Name == "" || len(levels) < 2 || 3*len(levels) > 2*len(filled) {
		return candidate, false
	}
	candidate.factor.Levels, candidate.factor.Codes = names.Distinct(cells)
	candidate.role = roleOf(column.Name, levels)
	candidate.Control = controlOf(levels)
	if candidate.Control == "" && candidate.role == conditionRole && slices.Contains(levels, "none") {
		candidate.Control = "none" // Under any other name it is only an answer, as in "smoking".
	}
	candidate.Subjects = candidate.role == subjectRole && len(levels) > 2 && countMatches(controlLevel, levels) != 1
	return candidate, candidate.role != technicalRole && candidate.role != recordRole
}

// pairsUp reports whether the candidate looks like the subjects of a paired study of another: it has more levels,
// and each has one sample of each of the other's.
func (c Candidate) pairsUp(other Candidate) bool {
	if c.role == conditionRole || c.Declared || other.role.isNuisance() {
		return false
	}
	return len(c.factor.Levels) > len(other.factor.Levels) && holdsPairs(c.factor, stats.Model{Groups: &other.factor})
}

// clearChoice returns the first of some sorted candidates, if it leads clearly. Otherwise it returns an empty one.
func clearChoice(candidates []Candidate) Candidate {
	points := make([]int, len(candidates)+2) // A lone candidate must lead 0.
	for i, candidate := range candidates {
		points[i] = candidate.points()
	}
	if points[0]-points[1] < clearLead {
		return Candidate{}
	}
	return candidates[0]
}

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
