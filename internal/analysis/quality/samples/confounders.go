package samples

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A Confounder is a column of the sheet that goes with the groups, so that its effect would pass for theirs.
type Confounder struct {
	Column string
	// Adjustment is empty if the model cannot hold the column beside the groups.
	Adjustment Adjustment
	Nested     bool // Each of its levels lies within one group.
	Untidy     bool // As in Omission.
	// Doubtful says that it may be harmless: chance, another name for the groups, or without effect.
	Doubtful bool
}

const (
	// The share of the groups that a column must foretell, if the model could hold both.
	leastAssociation = 0.5
	confounderLevel  = 0.004 // The chance of so close an association, above which it is doubtful.
)

// findConfounders judges the sheet alone. It passes over the columns that are named as omitted already.
func (c *sampleCheck) findConfounders(omitted []Omission) []Confounder {
	model := c.design.Model()
	if model.Groups == nil || len(model.Groups.Levels) < 2 {
		return nil
	}
	var named []string
	for _, omission := range omitted {
		named = append(named, omission.Column)
	}
	var found []Confounder
	for _, r := range omittedReadings(c.evidence) {
		if slices.Contains(named, r.name) {
			continue
		}
		judge := c.judgeFactor
		if r.covariate != nil {
			judge = c.judgeCovariate
		}
		confounder, confounded := judge(r)
		if confounded {
			found = append(found, confounder)
			named = append(named, r.name)
		}
	}
	return found
}

func (c *sampleCheck) judgeFactor(r reading) (found Confounder, confounded bool) {
	model := c.design.Model()
	groups, factor := *model.Groups, *r.factor
	found = Confounder{Column: r.name, Untidy: r.untidy}
	suspect := r.role == technicalRole || namesNuisance(r.name)

	switch extended := r.addedTo(model); {
	case models.Determines(groups.Codes, factor.Codes): // It renames or joins groups.
		if spelledAlike(groups, factor) {
			return found, false
		}
		_, err := stats.NewDesign(extended)
		found.Doubtful = !suspect || !rarelySoClose(groups, factor)
		return found, err != nil && (suspect || r.role == unknownRole)
	case r.isNestedIn(model): // Had its levels differed, it would be named as omitted.
		found.Nested, found.Doubtful = true, true
		if !r.canBeSubjects(model) {
			return found, r.role == technicalRole || r.role == subjectRole
		}
		found.Adjustment = AsRandom
		return found, suspect && c.evidence.Design.Model().Random == nil
	case isCostly(extended), len(factor.Levels) > mostLabels:
		return found, false
	default:
		design, err := stats.NewDesign(extended)
		if err != nil {
			leavesDF := len(factor.Levels) <= c.design.DF() // Otherwise that may be why it is refused.
			found.Doubtful = !suspect || !rarelySoClose(groups, factor)
			return found, leavesDF && suspect
		}
		found.Adjustment = AsBlock
		foretold := chiSquareOf(groups, factor) / float64(model.Samples*(min(len(groups.Levels), len(factor.Levels))-1))
		isNew := design.DF() < c.design.DF()
		return found, suspect && isNew && foretold >= leastAssociation && rarelySoClose(groups, factor)
	}
}

// judgeCovariate looks for a nuisance, such as age, most of whose variance lies between the groups.
func (c *sampleCheck) judgeCovariate(r reading) (found Confounder, confounded bool) {
	model := c.design.Model()
	found = Confounder{Column: r.name, Adjustment: AsCovariate, Untidy: r.untidy}
	if !namesNuisance(r.name) || !r.addsTo(c.design) {
		return found, false
	}
	values, within := r.covariate.Values, 0.0
	for _, members := range membersOf(*model.Groups) {
		if len(members) > 1 {
			within += varianceOf(series.Pick(values, members)) * float64(len(members)-1)
		}
	}
	between := varianceOf(values)*float64(len(values)-1) - within
	used, left := float64(len(model.Groups.Levels)-1), float64(len(values)-len(model.Groups.Levels))
	p := dist.F(between/used/(within/left), used, left)
	return found, between/(between+within) >= leastAssociation && p <= confounderLevel
}

var digits = regexp.MustCompile(`\d+`)

// spelledAlike reports whether each group's name holds its level of a factor, or the reverse, or both have the same
// number: "basal.virgin" and "basal", or "Day4" and "d4". The factor must be constant within each group.
func spelledAlike(groups, factor stats.Factor) bool {
	for sample, code := range groups.Codes {
		group, level := strings.ToLower(groups.Levels[code]), strings.ToLower(factor.Levels[factor.Codes[sample]])
		number := digits.FindString(group)
		sameNumber := number != "" && number == digits.FindString(level)
		holds := len(level) > 1 && strings.Contains(group, level) || len(group) > 1 && strings.Contains(level, group)
		if !sameNumber && !holds && group != level {
			return false
		}
	}
	return true
}

// chiSquareOf returns Pearson's χ² for the table of two factors, whose every level has samples.
func chiSquareOf(a, b stats.Factor) float64 {
	table := series.Zeros(len(a.Levels), len(b.Levels))
	ofA, ofB := make([]float64, len(a.Levels)), make([]float64, len(b.Levels))
	for sample, code := range a.Codes {
		table[code][b.Codes[sample]]++
		ofA[code]++
		ofB[b.Codes[sample]]++
	}
	sum := 0.0
	for i, row := range table {
		for j, count := range row {
			sum += count * count / (ofA[i] * ofB[j])
		}
	}
	return float64(len(a.Codes)) * (sum - 1)
}

// rarelySoClose reports whether a shuffled factor would rarely go with the groups as closely as it does.
func rarelySoClose(groups, factor stats.Factor) bool {
	const draws, mostShuffled = 20_000, 30
	observed := chiSquareOf(groups, factor)
	if len(groups.Codes) > mostShuffled {
		df := float64((len(groups.Levels) - 1) * (len(factor.Levels) - 1))
		return dist.F(observed/df, df, math.Inf(1)) <= confounderLevel
	}
	rng := random.Draw(1, 0)
	codes := slices.Clone(factor.Codes)
	factor.Codes = codes
	reached := 0.0
	for range draws {
		rng.Shuffle(len(codes), func(i, j int) { codes[i], codes[j] = codes[j], codes[i] })
		if chiSquareOf(groups, factor) >= observed-1e-9 {
			reached++
		}
		if reached > confounderLevel*draws {
			return false
		}
	}
	return true
}
