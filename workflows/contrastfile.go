package workflows

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// A listedContrast is a row of a contrasts file, as nf-core/differentialabundance has it.
type listedContrast struct {
	id, reference, target string
	listedModel
}

// A listedModel is what contrasts must share to be tested together. Lists are separated by semicolons.
type listedModel struct{ variable, blocking, excludeColumn, excludeValues string }

// contrastFile returns the path of the contrasts file, or "" if Contrasts names a family.
func (d Design) contrastFile() string {
	if slices.Contains([]stats.Family{"", stats.Reference, stats.Successive, stats.AllPairs}, stats.Family(d.Contrasts)) {
		return ""
	}
	return d.Contrasts
}

// readContrasts returns the file's contrasts, or those of ContrastIDs, as families: each shares a model, and links its groups.
func (d Design) readContrasts() (families [][]listedContrast, file ingest.File, err error) {
	table, err := ingest.ReadSheet(d.Contrasts, ingest.Options{})
	if err != nil {
		return nil, file, fmt.Errorf("--contrasts must be reference, successive, all or a contrasts file: %w", err)
	}
	var cells [7][]string
	for k, name := range []string{"id", "variable", "reference", "target", "blocking", "exclude_samples_col", "exclude_samples_values"} {
		column, err := table.Find(name)
		if cells[k] = make([]string, table.Rows()); err != nil && k < 4 {
			return nil, file, err
		} else if err == nil {
			cells[k] = table.Columns[column].Values
		}
		for row, cell := range cells[k] {
			if k < 4 && cell == "" {
				return nil, file, refusal.Errorf("%s: the cell is empty; every contrast needs an id, a variable, a reference and a target", table.Place(row, column))
			} else if k >= 4 && names.Missing(cell) {
				cells[k][row] = ""
			}
		}
	}
	if repeated := names.Repeated(cells[0]); len(repeated) > 0 {
		return nil, file, refusal.Errorf("%s: the ids %s are repeated; give each contrast its own", d.Contrasts, words.List(repeated))
	}
	rows := series.Indices(table.Rows())
	if len(d.ContrastIDs) > 0 {
		rows = make([]int, len(d.ContrastIDs))
	}
	for k, id := range d.ContrastIDs {
		if rows[k], err = names.Find("contrast", id, cells[0]); err != nil {
			return nil, file, refusal.Errorf("%s: %w", d.Contrasts, err)
		}
	}
	for _, row := range rows {
		families = link(families, listedContrast{cells[0][row], cells[2][row], cells[3][row], listedModel{cells[1][row], cells[4][row], cells[5][row], cells[6][row]}})
	}
	return families, table.File, nil
}

// link adds a contrast to the family that has its model and one of its groups. It joins two families that it bridges.
func link(families [][]listedContrast, c listedContrast) [][]listedContrast {
	touched := series.Where(len(families), func(f int) bool {
		return slices.ContainsFunc(families[f], func(other listedContrast) bool {
			return other.listedModel == c.listedModel && (other.reference == c.reference || other.reference == c.target || other.target == c.reference || other.target == c.target)
		})
	})
	if len(touched) == 0 {
		return append(families, []listedContrast{c})
	}
	families[touched[0]] = append(slices.Concat(series.Pick(families, touched)...), c)
	if len(touched) > 1 {
		families = slices.Delete(families, touched[1], touched[1]+1)
	}
	return families
}

func contrastIDs(family []listedContrast) (ids []string) {
	for _, c := range family {
		ids = append(ids, c.id)
	}
	return ids
}

// Split returns the runs that opt stands for. That is opt itself, unless its
// contrasts file holds several models; then each gets a subfolder, named after
// its first contrast, and error rates of its own. All are checked first.
func (opt RunOptions) Split() ([]RunOptions, error) {
	if opt.contrastFile() == "" {
		return []RunOptions{opt}, nil
	}
	families, _, err := opt.readContrasts()
	if err != nil || len(families) == 1 {
		return []RunOptions{opt}, err
	}
	if err := cmp.Or(outdir.Check(opt.Dir), refuseIf(slices.Contains(append([]string{opt.Samples, opt.Contrasts}, opt.Matrix...), "-"),
		"%s needs several runs, and standard input can be read only once; name files", opt.Contrasts)); err != nil {
		return nil, err
	}
	runs, folders := make([]RunOptions, len(families)), make([]string, len(families))
	for f, family := range families {
		folders[f] = family[0].id
	}
	for f, folder := range outdir.SafeNames(folders) {
		runs[f] = opt
		runs[f].ContrastIDs, runs[f].Dir = contrastIDs(families[f]), filepath.Join(opt.Dir, folder)
		s, err := openStudy(opt.Input, runs[f].Design, opt.Processing, Shard{}, true)
		if err != nil {
			return nil, err
		}
		s.reader.Close()
		if _, err := s.design(); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

// useContrasts sets the modeller's design from a contrasts file.
func (m *modeller) useContrasts() (ingest.File, error) {
	families, file, err := m.readContrasts()
	if err != nil {
		return file, err
	}
	if len(families) > 1 {
		return file, refusal.Errorf("%s: its contrasts need %d different models, and this step takes one; choose with --contrast-id, such as %s",
			m.Contrasts, len(families), words.List(contrastIDs(families[0])))
	}
	m.listed = families[0]
	first := m.listed[0]
	m.Group, m.Reference, m.Contrasts = first.variable, first.reference, ""
	for _, c := range m.listed {
		m.Levels = append(m.Levels, c.reference, c.target)
	}
	m.Levels, _ = names.Distinct(m.Levels)
	m.Blocks = slices.Concat(m.Blocks, semicolonList(first.blocking))
	return file, nil
}

func semicolonList(s string) []string {
	items := strings.Split(s, ";")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

// exclude leaves out the samples that the contrasts file rules out.
func (m *modeller) exclude() error {
	if m.listed == nil || m.listed[0].excludeColumn == "" {
		return nil
	}
	column, err := m.sheet.Find(m.listed[0].excludeColumn)
	if err != nil {
		return fmt.Errorf("exclude_samples_col: %w", err)
	}
	values, before := semicolonList(m.listed[0].excludeValues), len(m.kept)
	m.kept = slices.DeleteFunc(m.kept, func(row int) bool { return slices.Contains(values, m.sheet.Columns[column].Values[row]) })
	m.remarks.notef("left out %s that the contrasts file excludes", words.Count(before-len(m.kept), "sample"))
	return nil
}

// chosen returns the listed contrasts. The groups are in the order of m.Levels.
func (m *modeller) chosen() (contrasts []stats.Contrast) {
	for _, c := range m.listed {
		contrasts = append(contrasts, stats.Contrast{Name: c.id, Level: slices.Index(m.Levels, c.target), Base: slices.Index(m.Levels, c.reference)})
	}
	return contrasts
}
