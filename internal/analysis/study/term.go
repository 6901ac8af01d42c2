package study

import (
	"math"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/study/internal/formula"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The flags that name columns of the sheet.
const (
	groupFlag     = "--group"
	slopeFlag     = "--slope"
	pairFlag      = "--pair"
	blockFlag     = "--block"
	covariateFlag = "--covariate"
	acrossFlag    = "--across"
	formulaFlag   = "--formula"
	randomFlag    = "--random"
)

// A term is a column of the sheet, read for all its rows.
type term struct {
	name    string
	numbers []float64 // Of a continuous term.
	cells   []string  // Of a categorical one; "" is missing.
	levels  []string  // Of the groups: those to compare, the reference first.
}

func (t term) continuous() bool { return t.numbers != nil }

func (t term) lacks(sample int) bool {
	if t.continuous() {
		return math.IsNaN(t.numbers[sample]) || math.IsInf(t.numbers[sample], 0)
	}
	return t.cells[sample] == ""
}

// readTerm reads a column. A slope is continuous, and so is a covariate whose every value is a number.
func (b *modelBuilder) readTerm(named flaggedColumn) (term, error) {
	index, err := b.findColumn(named)
	if err != nil {
		return term{}, err
	}
	column := b.sheet.Columns[index]
	read := term{name: column.Name}

	isCovariate := named.flag == covariateFlag || named.flag == formulaFlag
	if named.flag == slopeFlag || isCovariate && b.sheet.Numeric(index) {
		read.numbers, err = b.sheet.Numbers(index)
		if err == nil && isCovariate {
			b.reviewNumbers(read, column.Values, named.flag)
		}
		return read, err
	}

	read.cells = names.WithAccentsAlike(b.readLabels(column, named.flag))
	if isCovariate {
		b.reviewTexts(read)
	}
	return read, b.settleCase(read)
}

// readLabels returns a categorical column, with "" for what is missing. It notes what it made of a word such as null.
func (b *modelBuilder) readLabels(column ingest.Column, flag string) []string {
	labels := names.Labels(column.Values)
	for sample, cell := range column.Values {
		switch {
		case !names.Missing(cell):
		case flag == groupFlag && b.namesLevel(cell):
			labels[sample] = cell
		case flag == pairFlag, flag == randomFlag, flag == mergeFlag: // Two samples of unknown origin are no pair.
			labels[sample] = ""
		case labels[sample] != "":
			b.review.WordLevels = append(b.review.WordLevels, inColumn(column.Name, cell))
		case flag == groupFlag && len(b.spec.Levels) == 0 && couldBeWord(cell):
			b.review.WordGaps = append(b.review.WordGaps, inColumn(column.Name, cell))
		}
	}
	return labels
}

// couldBeWord reports whether a mark for a missing value could also be a name, as NULL and na could.
func couldBeWord(mark string) bool {
	return strings.EqualFold(mark, "null") || !names.MissingSymbol(mark)
}

// namesLevel reports whether the flags name a level, which is then no missing value, however it is spelt.
func (b *modelBuilder) namesLevel(level string) bool {
	return level == b.spec.Reference || slices.Contains(b.spec.Levels, level)
}

func (b *modelBuilder) readSlope() (term, error) {
	slope, err := b.readTerm(flaggedColumn{slopeFlag, b.spec.Slope})
	if err == nil {
		b.dropSamplesLacking(slope)
	}
	return slope, err
}

// reviewNumbers looks for a covariate such as 1, 1, 2, 2, 3, 3.
func (b *modelBuilder) reviewNumbers(t term, texts []string, flag string) {
	distinct, _ := names.Distinct(series.Pick(texts, b.kept))
	levels := len(distinct)
	replicated := levels > 2 && 2*levels <= len(b.kept)
	countsUp := !slices.ContainsFunc(t.numbers, func(value float64) bool {
		return value != math.Trunc(value) || value > float64(levels)
	})
	numbered := inColumn(t.name)
	if flag == formulaFlag {
		numbered = inColumn(t.name, formula.Spell(t.name))
	}
	if replicated && countsUp {
		b.review.Numbered = append(b.review.Numbered, numbered)
	}
}

// reviewTexts looks for a covariate such as 41, 37, unknown, 52.
func (b *modelBuilder) reviewTexts(t term) {
	var texts []string
	for _, cell := range t.cells {
		if strings.Trim(cell, "0123456789.,-") != "" {
			texts = append(texts, cell)
		}
	}
	if len(texts) > 0 && 2*len(texts) < len(t.cells) {
		b.review.MostlyNumbers = append(b.review.MostlyNumbers, inColumn(t.name, texts[0]))
	}
}

// settleCase deals with levels that differ only by case: a slip in Tumor and tumor, but not in the genotypes AA and Aa.
func (b *modelBuilder) settleCase(t term) error {
	firstSpelling := map[string]string{}
	for _, sample := range b.kept {
		cell := t.cells[sample]
		earlier, seen := firstSpelling[strings.ToLower(cell)]
		switch {
		case !seen:
			firstSpelling[strings.ToLower(cell)] = cell
		case earlier == cell || b.spec.KeepCase:
		case b.spec.MergeCase:
			t.cells[sample] = earlier
			b.review.MergedCase = append(b.review.MergedCase, inColumn(t.name, cell, earlier))
		default:
			return b.refuse("the column %s has the levels %s and %s, which differ only by case; "+
				"use --merge-case if they are one level, or --keep-case if they are two",
				words.Quote(t.name), words.Quote(earlier), words.Quote(cell))
		}
	}
	return nil
}

func (b *modelBuilder) dropSamplesLacking(t term) {
	dropped := b.drop(t.lacks)
	if len(dropped) > 0 {
		b.review.Lacking = append(b.review.Lacking, inColumn(t.name, dropped...))
	}
}
