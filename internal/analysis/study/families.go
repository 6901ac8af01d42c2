package study

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// A family is the contrasts of a file that are tested together: they share a model, and link their groups.
type family []listedContrast

// Families returns the ids of the contrasts in each family of a contrasts file. It returns none if that is nil.
func Families(table *ingest.Table, s *spec.Spec) ([][]string, error) {
	if table == nil {
		return nil, nil
	}
	contrasts, err := listedContrasts(table, s.ContrastIDs)
	if err != nil {
		return nil, err
	}
	var ids [][]string
	for _, f := range families(contrasts) {
		ids = append(ids, contrastIDs(f))
	}
	return ids, nil
}

// families puts each contrast in the family that has its model and one of its groups. One that bridges two joins them.
func families(contrasts []listedContrast) []family {
	var all []family
	for _, contrast := range contrasts {
		linked := series.Where(len(all), func(f int) bool { return slices.ContainsFunc(all[f], contrast.links) })
		if len(linked) == 0 {
			all = append(all, family{contrast})
			continue
		}
		all[linked[0]] = append(slices.Concat(series.Pick(all, linked)...), contrast)
		if len(linked) > 1 {
			all = slices.Delete(all, linked[1], linked[1]+1)
		}
	}
	return all
}

// links reports whether two contrasts share their model and a group. All those of one formula do.
func (c listedContrast) links(other listedContrast) bool {
	has := func(level string) bool { return level == c.reference || level == c.target }
	return c.model == other.model && (has(other.reference) || has(other.target))
}

// useContrastFile adds to the options what the file's one family asks for.
func (b *modelBuilder) useContrastFile(table *ingest.Table) error {
	contrasts, err := listedContrasts(table, b.spec.ContrastIDs)
	if err != nil {
		return err
	}
	path, all := table.File.Path, families(contrasts)
	if len(all) > 1 {
		return refusal.Errorf("%s: its contrasts need %d different models, and this step takes one; "+
			"choose with --contrast-id, such as %s", path, len(all), words.List(contrastIDs(all[0])))
	}
	b.listed = all[0]
	model := b.listed[0].model
	b.review.ContrastFile, b.review.UnusedColumns, b.review.UsesFormula = path, unusedColumns(table), model.formula != ""
	b.spec = b.spec.Without("contrasts").With("block", slices.Concat(b.spec.Blocks, semicolonList(model.blocking)))

	var levels, expressions []string
	for _, contrast := range b.listed {
		levels = append(levels, contrast.reference, contrast.target)
		expressions = append(expressions, contrast.id+"="+contrast.expression)
	}
	if model.formula == "" {
		levels, _ = names.Distinct(levels)
		b.spec = b.spec.With("group", model.variable).With("reference", levels[0]).With("levels", levels)
		return nil
	}
	b.spec = b.spec.With("formula", model.formula).With("contrast", expressions)
	return refusal.If(b.spec.Across != "" || b.spec.Slope != "" || b.spec.OneSample,
		"%s: its formula is the whole model, so leave out --across, --slope and --one-sample", path)
}

// excludeListedSamples leaves out the samples that the contrasts file rules out.
func (b *modelBuilder) excludeListedSamples() error {
	if b.listed == nil || b.listed[0].model.excludeColumn == "" {
		return nil
	}
	model := b.listed[0].model
	column, err := b.findColumn(flaggedColumn{"exclude_samples_col", model.excludeColumn})
	if err != nil {
		return err
	}
	values, excluded := b.sheet.Columns[column].Values, semicolonList(model.excludeValues)
	absent := slices.DeleteFunc(slices.Clone(excluded), func(value string) bool { return slices.Contains(values, value) })
	b.review.NotExcluded = inColumn(model.excludeColumn, absent...)
	b.review.Excluded = b.drop(func(sample int) bool { return slices.Contains(excluded, values[sample]) })
	return nil
}

// chosenContrasts returns the file's contrasts. The groups are in the order of --levels.
func (b *modelBuilder) chosenContrasts() []stats.Contrast {
	var contrasts []stats.Contrast
	for _, listed := range b.listed {
		contrasts = append(contrasts, stats.Contrast{
			Name:  listed.id,
			Level: slices.Index(b.spec.Levels, listed.target),
			Base:  slices.Index(b.spec.Levels, listed.reference),
		})
	}
	return contrasts
}
