package samples

import (
	"math"
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/quality/internal/models"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// A Mislabel is a sample that fits another level of a column than the one that the sheet gives it.
type Mislabel struct {
	Sample   int // Its place in the study.
	Column   string
	From, To string

	// The evidence is its Shift, as in Sample. Where levels have too few samples for that, it is NaN, and the
	// evidence is the sample of the other level that it is Like.
	Shift float64
	Like  int
	Ratio float64 // Of its distance from that sample to its distance from the nearest of its own level.
}

// findMislabels checks the groups, and then each block, with the labels found so far put right.
func (c *sampleCheck) findMislabels() []Mislabel {
	model := c.evidence.Design.Model()
	factors, covariates := models.Terms(model)
	hasGroups := model.Groups != nil
	var found []Mislabel
	for i, factor := range factors {
		isGroups := i == 0 && hasGroups
		isPairs := c.evidence.Paired && len(model.Blocks) > 0 && factor.Name == model.Blocks[0].Name
		small := isPairs || model.Samples < 3*len(factor.Levels)
		if small {
			found = append(found, c.swapsBetween(factor, without(factors, i), covariates)...)
		}
		if isGroups || !small {
			found = append(found, c.correct(factors, i, covariates)...)
		}
	}
	onlyInBlocks := hasGroups && found != nil && found[0].Column != model.Groups.Name
	if onlyInBlocks { // A sample in the wrong block can hide that it is in the wrong group too.
		found = append(found, c.correct(factors, 0, covariates)...)
	}
	if model.Random != nil {
		found = append(found, c.swapsBetween(*model.Random, factors, covariates)...)
	}
	return found
}

// batchExplains reports whether an omitted batch could be why all these samples look like another group: each is in a
// batch that holds most of that group. Only the column's name says that it is a batch, and not the groups put right.
func (c *sampleCheck) batchExplains(mislabels []Mislabel, omitted []Omission) bool {
	groups := c.evidence.Design.Model().Groups
	return groups != nil && slices.ContainsFunc(omitted, func(omission Omission) bool {
		if omission.Adjustment != AsBlock || !namesNuisance(omission.Column) {
			return false
		}
		batches := omission.reading.factor.Codes
		for _, m := range mislabels {
			if m.Column != groups.Name {
				return false
			}
			others := membersOf(*groups)[slices.Index(groups.Levels, m.To)]
			if 2*series.Count(series.Pick(batches, others), batches[m.Sample]) <= len(others) {
				return false
			}
		}
		return true
	})
}

// findHiddenMislabels checks the groups with the omitted blocks and covariates in the model, since their effects can
// drown a wrong label. It is only a second try: a column that has the groups right would explain that label away.
func (c *sampleCheck) findHiddenMislabels(omitted []Omission) []Mislabel {
	model, extended := c.evidence.Design.Model(), false
	for _, omission := range omitted {
		if omission.Adjustment == AsBlock || omission.Adjustment == AsCovariate {
			model, extended = omission.reading.addedTo(model), true
		}
	}
	if !extended || model.Groups == nil {
		return nil
	}
	factors, covariates := models.Terms(model)
	return c.correct(factors, 0, covariates)
}

// correct returns the wrong labels of one of the model's factors, which it replaces by one that has them right.
func (c *sampleCheck) correct(factors []stats.Factor, index int, covariates []stats.Covariate) []Mislabel {
	model, factor := c.evidence.Design.Model(), factors[index]
	isGroups := index == 0 && model.Groups != nil
	search := labelSearch{panel: c.panel, model: modelOf(factor, without(factors, index), covariates)}
	if isGroups && c.evidence.Paired && len(model.Blocks) > 0 {
		search.pairs = &model.Blocks[0]
	}
	best, passed := search.find()
	factors[index] = *search.relabelled(passed).Groups
	if isGroups {
		c.recordShifts(factor.Levels, best)
	}

	var found []Mislabel
	slices.SortFunc(passed, func(a, b move) int { return a.sample - b.sample })
	for _, m := range passed {
		from, to := factor.Levels[factor.Codes[m.sample]], factor.Levels[m.to]
		found = append(found, Mislabel{Sample: m.sample, Column: factor.Name, From: from, To: to, Shift: m.shift})
	}
	return found
}

func (c *sampleCheck) recordShifts(levels []string, moves []move) {
	for _, m := range moves {
		if !math.IsNaN(m.shift) {
			c.samples[m.sample].BestLabel, c.samples[m.sample].Shift = levels[m.to], m.shift
		}
	}
}

// swapsBetween looks for strays among the levels of a factor, once the model's other terms are taken out.
func (c *sampleCheck) swapsBetween(
	factor stats.Factor, others []stats.Factor, covariates []stats.Covariate,
) []Mislabel {
	if len(factor.Levels) < 2 {
		return nil
	}
	rows := c.panel.scaled
	if len(others) > 0 {
		design, err := stats.NewDesign(modelOf(others[0], others[1:], covariates))
		if err == nil {
			rows, _ = design.Residuals(rows)
		}
	}
	var found []Mislabel
	for _, s := range findStrays(c.panel.profiles(rows), factor) {
		found = append(found, Mislabel{
			Sample: s.sample, Column: factor.Name,
			From: factor.Levels[factor.Codes[s.sample]], To: factor.Levels[factor.Codes[s.like]],
			Shift: math.NaN(), Like: s.like, Ratio: s.ratio,
		})
	}
	return found
}

// modelOf returns the model that compares each level of a factor with its first.
func modelOf(factor stats.Factor, blocks []stats.Factor, covariates []stats.Covariate) stats.Model {
	return stats.Model{
		Samples: len(factor.Codes), Groups: &factor, Contrasts: stats.Reference, Blocks: blocks, Covariates: covariates,
	}
}
