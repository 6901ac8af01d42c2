package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A modelBuilder reads the terms of a model from the sheet, one by one. Each may leave samples out.
type modelBuilder struct {
	request    Request
	forTesting bool             // Without it, the model needs no comparison and no reference.
	listed     []listedContrast // From a contrasts file.
	remarks    *remarks.Log

	sheet   *ingest.Table // It has a row for each of samples, or is nil.
	samples []string
	kept    []int // The samples that are still in the study.
}

// build returns the model of the samples that it leaves in b.kept.
func (b *modelBuilder) build(sheet *ingest.Table, samples []string) (stats.Model, error) {
	b.sheet, b.samples = sheet, samples
	b.kept = series.Indices(len(samples))

	nuisance := b.nuisanceColumns()
	compares := b.request.Group != "" || b.request.Slope != ""
	needsNoSheet := !b.forTesting && !compares && len(nuisance) == 0
	switch {
	case b.request.OneSample, needsNoSheet:
		return stats.Model{Samples: len(samples)}, nil
	case sheet == nil:
		return stats.Model{}, refusal.Errorf("there is no sample sheet: give one with --samples FILE, " +
			"and its column of groups with --group; or, for log ratios, test their mean with --one-sample")
	case !compares:
		return stats.Model{}, b.refuse("say which column holds the groups with --group "+
			"(or a continuous predictor with --slope); the columns are %s", words.List(sheet.Names()))
	}

	if err := b.excludeListedSamples(); err != nil {
		return stats.Model{}, err
	}
	tested, err := b.readTestedTerm()
	if err != nil {
		return stats.Model{}, err
	}
	adjusted, err := b.readNuisanceTerms(nuisance, tested)
	if err != nil {
		return stats.Model{}, err
	}
	model := b.assemble(tested, adjusted)
	b.review(model)
	return model, nil
}

// A flaggedColumn is a column of the sheet, and the flag that named it.
type flaggedColumn struct{ flag, name string }

// nuisanceColumns returns the columns to adjust for, the pairs first.
func (b *modelBuilder) nuisanceColumns() []flaggedColumn {
	var columns []flaggedColumn
	add := func(flag string, names ...string) {
		for _, name := range names {
			if name != "" {
				columns = append(columns, flaggedColumn{flag, name})
			}
		}
	}
	add(pairFlag, b.request.Pair)
	add(blockFlag, b.splitAtCommas(b.request.Blocks)...)
	add(covariateFlag, b.splitAtCommas(b.request.Covariates)...)
	return columns
}

// splitAtCommas reads "age,sex" as two columns, unless the sheet has one of that name.
func (b *modelBuilder) splitAtCommas(columns []string) []string {
	var split []string
	for _, name := range columns {
		if b.sheet != nil && slices.Contains(b.sheet.Names(), name) {
			split = append(split, name)
		} else {
			split = append(split, strings.Split(name, ",")...)
		}
	}
	return split
}

func (b *modelBuilder) readTestedTerm() (term, error) {
	if b.request.Slope != "" {
		return b.readSlope()
	}
	return b.readGroups()
}

func (b *modelBuilder) readNuisanceTerms(columns []flaggedColumn, tested term) ([]term, error) {
	var terms []term
	inModel := []string{tested.name}
	for _, column := range columns {
		next, err := b.readTerm(column)
		if err != nil {
			return nil, err
		}
		if slices.Contains(inModel, next.name) {
			return nil, b.refuse("%s: the column %s is already in the model, "+
				"and a term is confounded with itself; give it once", column.flag, words.Quote(next.name))
		}
		b.dropSamplesLacking(next)
		terms = append(terms, next)
		inModel = append(inModel, next.name)
	}
	return terms, nil
}

// assemble cuts the terms down to the samples that are left.
func (b *modelBuilder) assemble(tested term, adjusted []term) stats.Model {
	model := stats.Model{Samples: len(b.kept)}
	if tested.continuous() {
		model.Slope = &stats.Covariate{Name: tested.name, Values: series.Pick(tested.numbers, b.kept)}
	} else {
		model.Groups = &stats.Factor{Name: tested.name, Levels: tested.levels}
		for _, sample := range b.kept {
			model.Groups.Codes = append(model.Groups.Codes, slices.Index(tested.levels, tested.cells[sample]))
		}
		if b.listed != nil {
			model.Chosen = b.listedContrasts()
		} else {
			model.Contrasts = cmp.Or(stats.Family(b.request.Contrasts), stats.Reference)
		}
	}
	for _, t := range adjusted {
		if t.continuous() {
			values := series.Pick(t.numbers, b.kept)
			model.Covariates = append(model.Covariates, stats.Covariate{Name: t.name, Values: values})
		} else {
			levels, codes := names.Distinct(series.Pick(t.cells, b.kept))
			model.Blocks = append(model.Blocks, stats.Factor{Name: t.name, Levels: levels, Codes: codes})
		}
	}
	return model
}

// drop leaves samples out of the study, and returns their names.
func (b *modelBuilder) drop(unwanted func(sample int) bool) (dropped []string) {
	b.kept = slices.DeleteFunc(b.kept, func(sample int) bool {
		if !unwanted(sample) {
			return false
		}
		dropped = append(dropped, b.samples[sample])
		return true
	})
	return dropped
}

// refuse returns a refusal that names the sheet.
func (b *modelBuilder) refuse(format string, args ...any) error {
	return refusal.Errorf("%s: %w", b.sheet.File.Path, fmt.Errorf(format, args...))
}
