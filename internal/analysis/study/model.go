package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// A modelBuilder reads the terms of a model from the sheet, one by one. Each may leave samples out.
type modelBuilder struct {
	spec       *spec.Spec
	forTesting bool             // Without it, the model needs no comparison and no reference.
	listed     []listedContrast // From a contrasts file.
	review     *Review

	sheet   *ingest.Table // It has a row for each of samples, or is nil.
	samples []string
	kept    []int // The samples that are still in the study.

	// Once replicates are merged, samples has the merged names, and kept only the first replicate of each.
	replicates     *Replicates
	replicateNames []string

	question     Question
	formula      *formulaModel
	compared     []stats.Factor // Those whose levels the contrasts compare.
	smallestCell float64
}

// build returns the model of the samples that it leaves in b.kept.
func (b *modelBuilder) build(sheet *ingest.Table, samples []string) (stats.Model, error) {
	b.sheet, b.samples = sheet, samples
	b.kept = series.Indices(len(samples))
	if b.spec.MergeSamples != "" {
		if err := b.readReplicates(b.spec.MergeSamples); err != nil {
			return stats.Model{}, err
		}
	}

	asked, nuisance := b.spec, b.nuisanceColumns()
	compares := asked.Group != "" || asked.Slope != "" || asked.Formula != "" || asked.OneSample
	needsNoSheet := asked.Random == "" && (asked.OneSample || !b.forTesting && !compares && len(nuisance) == 0)
	switch {
	case needsNoSheet:
		return stats.Model{Samples: len(b.kept)}, nil
	case sheet == nil && asked.OneSample:
		return stats.Model{}, noSheetFor(randomFlag)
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
	tested, err := b.readTestedTerms()
	if err != nil {
		return stats.Model{}, err
	}
	adjusted, err := b.readFurtherTerms(nuisance, tested)
	if err != nil {
		return stats.Model{}, err
	}
	random, err := b.readRandom(slices.Concat(tested, adjusted))
	if err != nil {
		return stats.Model{}, err
	}
	if len(b.kept) == 0 {
		return stats.Model{}, b.refuse("no sample has a value in every column of the model; fill them in, or use fewer")
	}

	model := stats.Model{Samples: len(b.kept), Random: random}
	b.addNuisance(&model, adjusted)
	if err := b.addTested(&model, tested); err != nil {
		return stats.Model{}, err
	}
	b.reviewModel(model)
	return model, nil
}

func noSheetFor(flag string) error {
	return refusal.Errorf("%s names a column of a sample sheet: give --samples FILE", flag)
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
	add(pairFlag, b.spec.Pair)
	add(blockFlag, b.splitAtCommas(b.spec.Blocks)...)
	add(covariateFlag, b.splitAtCommas(b.spec.Covariates)...)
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

// readTestedTerms returns the formula's variables; or the slope; or the groups, and then the column of --across.
func (b *modelBuilder) readTestedTerms() ([]term, error) {
	switch {
	case b.spec.OneSample:
		return nil, nil
	case b.spec.Formula != "":
		return b.readFormulaTerms()
	case b.spec.Slope != "":
		slope, err := b.readSlope()
		return []term{slope}, err
	}
	groups, err := b.readGroups()
	if err != nil || b.spec.Across == "" {
		return []term{groups}, err
	}
	across, err := b.readFurtherTerms([]flaggedColumn{{acrossFlag, b.spec.Across}}, []term{groups})
	return append([]term{groups}, across...), err
}

// readRandom reads the column of --random, if there is one. Call it last, since it fixes the samples.
func (b *modelBuilder) readRandom(fixed []term) (*stats.Factor, error) {
	if b.spec.Random == "" {
		return nil, nil
	}
	read, err := b.readFurtherTerms([]flaggedColumn{{randomFlag, b.spec.Random}}, fixed)
	if err != nil {
		return nil, err
	}
	return new(b.factor(read[0])), nil
}

// readFurtherTerms reads columns, none of which may be in the model already.
func (b *modelBuilder) readFurtherTerms(columns []flaggedColumn, earlier []term) ([]term, error) {
	var terms []term
	var inModel []string
	for _, t := range earlier {
		inModel = append(inModel, t.name)
	}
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

// factor cuts a categorical term down to the samples that are left. Unless it has an order of its own,
// its levels are in the order of their first appearance.
func (b *modelBuilder) factor(t term) stats.Factor {
	if t.levels == nil {
		levels, codes := names.Distinct(series.Pick(t.cells, b.kept))
		return stats.Factor{Name: t.name, Levels: levels, Codes: codes}
	}
	factor := stats.Factor{Name: t.name, Levels: t.levels}
	for _, sample := range b.kept {
		factor.Codes = append(factor.Codes, slices.Index(t.levels, t.cells[sample]))
	}
	return factor
}

func (b *modelBuilder) addNuisance(model *stats.Model, adjusted []term) {
	for _, t := range adjusted {
		if t.continuous() {
			values := series.Pick(t.numbers, b.kept)
			model.Covariates = append(model.Covariates, stats.Covariate{Name: t.name, Values: values})
		} else {
			model.Blocks = append(model.Blocks, b.factor(t))
		}
	}
}

// addTested gives the model what is compared, and the contrasts.
func (b *modelBuilder) addTested(model *stats.Model, tested []term) error {
	switch {
	case b.spec.OneSample:
		return nil
	case b.spec.Formula != "":
		return b.addFormula(model, tested)
	case b.spec.Slope != "":
		model.Slope = &stats.Covariate{Name: tested[0].name, Values: series.Pick(tested[0].numbers, b.kept)}
		return nil
	}

	for _, t := range tested {
		b.compared = append(b.compared, b.factor(t))
	}
	groups := b.compared[0]
	switch {
	case b.spec.Across != "":
		return b.addCellMeans(model, groups, b.compared[1])
	case len(b.spec.OwnContrasts) > 0:
		return b.addGroupMeans(model, groups)
	case b.listed != nil:
		model.Chosen = b.chosenContrasts()
	default:
		model.Contrasts = cmp.Or(stats.Family(b.spec.Contrasts), stats.Reference)
	}
	model.Groups = &groups
	return nil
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
