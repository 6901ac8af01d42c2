package study

import (
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A family is the contrasts of a file that are tested together: they share a model, and link their groups.
type family []listedContrast

// Families returns the ids of the contrasts in each family of the contrasts file. It returns none without such a file.
func (r Request) Families() ([][]string, error) {
	if r.ContrastFile() == "" {
		return nil, nil
	}
	contrasts, _, err := r.readContrastFile()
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

// useContrastFile rewrites the request to what the file's one family asks for.
func (b *modelBuilder) useContrastFile() (ingest.File, error) {
	contrasts, table, err := b.request.readContrastFile()
	if err != nil {
		return ingest.File{}, err
	}
	file := table.File
	b.remarks.Add(remarks.Log{Warnings: table.Warnings})
	all := families(contrasts)
	if len(all) > 1 {
		return file, refusal.Errorf("%s: its contrasts need %d different models, and this step takes one; "+
			"choose with --contrast-id, such as %s", b.request.Contrasts, len(all), words.List(contrastIDs(all[0])))
	}
	b.listed = all[0]
	model := b.listed[0].model
	b.request.Blocks = slices.Concat(b.request.Blocks, semicolonList(model.blocking))
	b.request.Contrasts = ""
	if model.formula != "" {
		return file, b.useListedFormula(file)
	}

	var levels []string
	for _, contrast := range b.listed {
		levels = append(levels, contrast.reference, contrast.target)
	}
	b.request.Group = model.variable
	b.request.Reference = levels[0]
	b.request.Levels, _ = names.Distinct(levels)
	return file, nil
}

// useListedFormula asks what --formula and --contrast would.
func (b *modelBuilder) useListedFormula(file ingest.File) error {
	b.request.Formula = b.listed[0].model.formula
	for _, contrast := range b.listed {
		b.request.OwnContrasts = append(b.request.OwnContrasts, contrast.id+"="+contrast.expression)
	}
	b.remarks.Notef("%s: its formula and make_contrasts_str say what is tested, as --formula and --contrast would",
		file.Path)
	return refusal.If(b.request.Across != "" || b.request.Slope != "" || b.request.OneSample,
		"%s: its formula is the whole model, so leave out --across, --slope and --one-sample", file.Path)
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
	cells, excluded := b.sheet.Columns[column].Values, semicolonList(model.excludeValues)
	absent := slices.DeleteFunc(slices.Clone(excluded), func(value string) bool { return slices.Contains(cells, value) })
	if len(absent) > 0 {
		b.remarks.Warnf("the contrasts file excludes %s, but no sample has that for %s; "+
			"spell exclude_samples_values as the sheet does, and separate them with semicolons",
			words.List(absent), words.Quote(model.excludeColumn))
	}
	dropped := b.drop(func(sample int) bool { return slices.Contains(excluded, cells[sample]) })
	b.remarks.Notef("left out %s that the contrasts file excludes", words.Count(len(dropped), "sample"))
	return nil
}

// listedContrasts returns the file's contrasts. The groups are in the order of the request's Levels.
func (b *modelBuilder) listedContrasts() []stats.Contrast {
	var contrasts []stats.Contrast
	for _, listed := range b.listed {
		contrasts = append(contrasts, stats.Contrast{
			Name:  listed.id,
			Level: slices.Index(b.request.Levels, listed.target),
			Base:  slices.Index(b.request.Levels, listed.reference),
		})
	}
	return contrasts
}
