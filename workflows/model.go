package workflows

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A modeller turns the sample sheet and the design flags into a model.
type modeller struct {
	Design
	sheet   *ingest.Table
	samples []string
	kept    []int // The rows of the sheet that are still in the study.
	remarks *Remarks
	listed  []listedContrast // From a contrasts file.
}

// A term is a column of the sheet, read for all its rows.
type term struct {
	name    string
	cells   []string  // Of a categorical term; "" is missing.
	numbers []float64 // Of a continuous one.
}

// model returns the model. Unless it is to be tested, it needs no comparison and no reference.
func (m *modeller) model(tested bool) (stats.Model, error) {
	m.kept = series.Indices(len(m.samples))
	var model stats.Model
	m.Blocks, m.Covariates = m.splitLists(m.Blocks), m.splitLists(m.Covariates)
	nuisance := slices.Concat([]string{m.Pair}, m.Blocks, m.Covariates)
	switch compared := m.Group+m.Slope != ""; {
	case m.OneSample, !tested && !compared && strings.Join(nuisance, "") == "":
		return stats.Model{Samples: len(m.samples)}, nil
	case m.sheet == nil:
		return model, refusal.Errorf("there is no sample sheet: give one with --samples FILE, and its column of groups with --group; " +
			"or, for log ratios, test their mean with --one-sample")
	case !compared:
		return model, m.errorf("say which column holds the groups with --group (or a continuous predictor with --slope); the columns are %s", words.List(m.sheet.Names()))
	}
	if err := m.exclude(); err != nil {
		return model, err
	}
	main, levels, err := m.comparison(tested)
	if err != nil {
		return model, err
	}
	terms := []term{main}
	for i, name := range nuisance {
		if name == "" {
			continue
		}
		flag := map[bool]string{false: "--block", true: "--covariate"}[i > len(m.Blocks)]
		if i == 0 {
			flag = "--pair"
		}
		t, err := m.term(flag, name, flag == "--covariate")
		if err != nil {
			return model, err
		}
		if slices.ContainsFunc(terms, func(other term) bool { return other.name == t.name }) {
			return model, m.errorf("%s: the column %s is already in the model, and a term is confounded with itself; give it once", flag, words.Quote(t.name))
		}
		terms = append(terms, t)
		m.dropLacking(t)
	}
	model.Samples = len(m.kept)
	if m.Slope != "" {
		model.Slope = &stats.Covariate{Name: main.name, Values: series.Pick(main.numbers, m.kept)}
	} else {
		model.Groups, model.Contrasts = &stats.Factor{Name: main.name, Levels: levels}, stats.Family(cmp.Or(m.Contrasts, string(stats.Reference)))
		if m.listed != nil {
			model.Contrasts, model.Chosen = "", m.chosen()
		}
		for _, row := range m.kept {
			model.Groups.Codes = append(model.Groups.Codes, slices.Index(levels, main.cells[row]))
		}
	}
	for code, level := range levels {
		if series.Count(model.Groups.Codes, code) == 1 {
			m.remarks.warnf("the group %s has only one sample; check that its name is no slip", words.Quote(level))
		}
	}
	for _, t := range terms[1:] {
		if t.numbers != nil {
			model.Covariates = append(model.Covariates, stats.Covariate{Name: t.name, Values: series.Pick(t.numbers, m.kept)})
		} else {
			levels, codes := names.Distinct(series.Pick(t.cells, m.kept))
			model.Blocks = append(model.Blocks, stats.Factor{Name: t.name, Levels: levels, Codes: codes})
		}
	}
	m.reviewBlocks(model)
	return model, nil
}

// splitLists reads "age,sex" as two columns, unless the sheet has one of that name.
func (m *modeller) splitLists(columns []string) (split []string) {
	for _, name := range columns {
		if m.sheet != nil && slices.Contains(m.sheet.Names(), name) {
			split = append(split, name)
		} else {
			split = append(split, strings.Split(name, ",")...)
		}
	}
	return split
}

func (m *modeller) errorf(format string, args ...any) error {
	return refusal.Errorf("%s: %w", m.sheet.File.Path, fmt.Errorf(format, args...))
}

// comparison reads the groups and their order, or the predictor, and leaves out the samples that have none.
func (m *modeller) comparison(tested bool) (main term, levels []string, err error) {
	if m.Slope != "" {
		column, err := m.sheet.Find(m.Slope)
		if err != nil {
			return main, nil, fmt.Errorf("--slope: %w", err)
		}
		main.name = m.sheet.Columns[column].Name
		if main.numbers, err = m.sheet.Numbers(column); err == nil {
			m.dropLacking(main)
		}
		return main, nil, err
	}
	if main, err = m.term("--group", m.Group, false); err != nil {
		return main, nil, err
	}
	m.dropLacking(main)
	present, _ := names.Distinct(series.Pick(main.cells, m.kept))
	if levels, err = m.orderLevels(main.name, present, tested); err != nil {
		return main, nil, err
	}
	if others := slices.DeleteFunc(present, func(level string) bool { return slices.Contains(levels, level) }); len(others) > 0 {
		before := len(m.kept)
		m.kept = slices.DeleteFunc(m.kept, func(row int) bool { return slices.Contains(others, main.cells[row]) })
		m.remarks.notef("left out %s of the groups that were not asked for: %s", words.Count(before-len(m.kept), "sample"), words.List(others))
	}
	return main, levels, nil
}

// orderLevels returns the groups to compare, the reference first.
func (m *modeller) orderLevels(column string, present []string, tested bool) ([]string, error) {
	find := func(flag, name string) (string, error) {
		i, err := names.Find("level", name, present)
		if err != nil {
			return "", m.errorf("%s: in the column %s %w", flag, words.Quote(column), err)
		}
		return present[i], nil
	}
	var levels []string
	for _, name := range m.Levels {
		level, err := find("--levels", name)
		if err != nil {
			return nil, err
		}
		levels = append(levels, level)
	}
	if repeated := names.Repeated(levels); len(repeated) > 0 {
		return nil, refusal.Errorf("--levels names %s twice", words.List(repeated))
	}
	if levels == nil {
		levels = slices.Clone(present)
	}
	switch {
	case len(present) == 0:
		return nil, m.errorf("the column %s is empty; choose another --group", words.Quote(column))
	case len(present) < 2 && tested:
		return nil, m.errorf("the column %s has only one group (%s), so there is nothing to compare; choose another --group, or --one-sample",
			words.Quote(column), words.List(present))
	case m.Reference == "" && tested:
		return nil, m.errorf("say which level of %s the others are compared with: --reference LEVEL. "+
			"It is never guessed, because a wrong guess reverses every direction. The levels are %s", words.Quote(column), words.List(present))
	case m.Reference == "":
		return levels, nil
	}
	reference, err := find("--reference", m.Reference)
	if err != nil {
		return nil, err
	}
	if at := slices.Index(levels, reference); at > 0 && len(m.Levels) > 0 && stats.Family(m.Contrasts) == stats.Successive {
		return nil, refusal.Errorf("--contrasts successive starts from the reference, so %s must come first in --levels", words.Quote(reference))
	} else if at >= 0 {
		levels = slices.Delete(levels, at, at+1)
	}
	return slices.Insert(levels, 0, reference), nil
}

// term reads a column. It is continuous if that is allowed and every value is a number.
func (m *modeller) term(flag, name string, mayBeContinuous bool) (t term, err error) {
	column, err := m.sheet.Find(name)
	if err != nil {
		return t, fmt.Errorf("%s: %w", flag, err)
	}
	t.name = m.sheet.Columns[column].Name
	if mayBeContinuous && m.sheet.Numeric(column) {
		if t.numbers, err = m.sheet.Numbers(column); err != nil {
			return t, err
		}
		distinct, _ := names.Distinct(series.Pick(m.sheet.Columns[column].Values, m.kept))
		if n := len(distinct); n > 2 && 2*n <= len(m.kept) && !slices.ContainsFunc(t.numbers, func(v float64) bool { return v != math.Trunc(v) || v > float64(n) }) {
			m.remarks.warnf("%s was taken as continuous, since its values are numbers; if they are labels, such as batches, use --block", words.Quote(t.name))
		}
		return t, nil
	}
	t.cells = slices.Clone(m.sheet.Columns[column].Values)
	for i, cell := range t.cells {
		if named := flag == "--group" && (cell == m.Reference || slices.Contains(m.Levels, cell)); names.Missing(cell) && !named {
			t.cells[i] = ""
		}
	}
	if text := slices.DeleteFunc(slices.Clone(t.cells), func(cell string) bool { return strings.Trim(cell, "0123456789.,-") == "" }); mayBeContinuous && len(text) > 0 && 2*len(text) < len(t.cells) {
		m.remarks.warnf("%s was taken as categorical, because among its numbers is the text %s; if that is a missing value, write NA", words.Quote(t.name), words.Quote(text[0]))
	}
	return t, m.settleCase(t)
}

// settleCase deals with levels that differ only by case: a slip in Tumor and tumor, but not in the genotypes AA and Aa.
func (m *modeller) settleCase(t term) error {
	first := map[string]string{}
	for _, row := range m.kept {
		cell := t.cells[row]
		switch earlier, seen := first[strings.ToLower(cell)]; {
		case !seen:
			first[strings.ToLower(cell)] = cell
		case earlier == cell || m.KeepCase:
		case m.MergeCase:
			t.cells[row] = earlier
			m.remarks.notef("in %s, %s was merged with %s", words.Quote(t.name), words.Quote(cell), words.Quote(earlier))
		default:
			return m.errorf("the column %s has the levels %s and %s, which differ only by case; "+
				"use --merge-case if they are one level, or --keep-case if they are two", words.Quote(t.name), words.Quote(earlier), words.Quote(cell))
		}
	}
	return nil
}

func (m *modeller) dropLacking(t term) {
	var lacking []string
	m.kept = slices.DeleteFunc(m.kept, func(row int) bool {
		lacks := t.numbers == nil && t.cells[row] == "" || t.numbers != nil && (math.IsNaN(t.numbers[row]) || math.IsInf(t.numbers[row], 0))
		if lacks {
			lacking = append(lacking, m.samples[row])
		}
		return lacks
	})
	if len(lacking) > 0 {
		m.remarks.warnf("left out %s with no value for %s: %s", words.Count(len(lacking), "sample"), words.Quote(t.name), words.List(lacking))
	}
}

// reviewBlocks warns of pairs that are not whole, and of blocks that do nothing.
func (m *modeller) reviewBlocks(model stats.Model) {
	for i, block := range model.Blocks {
		if len(block.Levels) == 1 {
			m.remarks.warnf("%s is the same in every sample, so it adjusts for nothing", words.Quote(block.Name))
		}
		if i > 0 || m.Pair == "" || model.Groups == nil {
			continue
		}
		members := make([][]int, len(block.Levels))
		for sample, pair := range block.Codes {
			members[pair] = append(members[pair], model.Groups.Codes[sample])
		}
		var incomplete, crowded []string
		for pair, groups := range members {
			n := len(slices.Compact(slices.Sorted(slices.Values(groups))))
			if n < len(model.Groups.Levels) {
				incomplete = append(incomplete, block.Levels[pair])
			}
			if n < len(groups) {
				crowded = append(crowded, block.Levels[pair])
			}
		}
		if len(incomplete) > 0 {
			m.remarks.warnf("%s in %s: %s; a sample with no partner adds nothing to the comparison",
				words.Count(len(incomplete), "incomplete pair"), words.Quote(block.Name), words.List(incomplete))
		}
		if len(crowded) > 0 {
			m.remarks.warnf("in %s, %s hold several samples of one group, which count as independent replicates; average technical replicates first",
				words.Quote(block.Name), words.List(crowded))
		}
	}
}
