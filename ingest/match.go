package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A matching pairs the rows of a sheet with names that a matrix offers.
type matching struct {
	column  int   // The sheet's column of names.
	offered []int // For each row of the sheet, an index into the offered names, or none.
	count   int   // Of the distinct names that were matched.
	rival   int   // Another column that matches as many names differently, or none.
}

// bestMatching finds the sheet's column of names by its values: the one that
// matches the most offered names. If the user has chosen a column, only that is tried.
func bestMatching(sheet *Table, offered []string, chosenColumn string) (matching, error) {
	candidates, err := candidateColumns(sheet, chosenColumn)
	if err != nil {
		return matching{}, err
	}
	distinctOffered, offeredCodes := names.Distinct(offered)
	firstOffered := firstPositions(offeredCodes)
	best := matching{count: -1}
	for _, column := range candidates {
		distinct, codes := names.Distinct(sheet.Columns[column].Values)
		if len(distinct) < best.count {
			continue
		}
		partners := names.Samples(distinct, distinctOffered)
		match := matching{column: column, rival: none}
		for k, partner := range partners {
			if partner != none {
				partners[k] = firstOffered[partner]
				match.count++
			}
		}
		match.offered = series.Pick(partners, codes)
		if match.count > best.count {
			best = match
		} else if match.rivals(best, sheet) {
			best.rival = column
		}
	}
	return best, nil
}

// candidateColumns lists the sheet's columns to try. Those that are named for samples come first, and so win ties.
func candidateColumns(sheet *Table, chosenColumn string) ([]int, error) {
	if chosenColumn != "" {
		column, err := sheet.Find(chosenColumn)
		if err != nil {
			return nil, fmt.Errorf("--sample-column: %w", err)
		}
		return []int{column}, nil
	}
	isNamed := func(column int) bool { return heading.Sample.Has(sheet.Columns[column].Name) }
	others := slices.DeleteFunc(series.Indices(len(sheet.Columns)), isNamed)
	return slices.Concat(series.Where(len(sheet.Columns), isNamed), others), nil
}

// rivals reports whether two matchings disagree, and neither their counts nor their columns' names favour one.
func (m matching) rivals(other matching, sheet *Table) bool {
	if m.count != other.count || slices.Equal(m.offered, other.offered) {
		return false
	}
	return heading.Sample.Has(sheet.Columns[m.column].Name) == heading.Sample.Has(sheet.Columns[other.column].Name)
}

// matchSamples gives the reader its samples and its sheet, and returns the samples' indices among
// the offered names. isSample marks the offered names that would be samples if there were no sheet.
// Unless the sheet names them, the matrix's samples are taken as they come, and any sheet must have a row for each.
func (r *Reader) matchSamples(sheet *Table, offered []string, isSample []bool) ([]int, error) {
	if sheet.namesSamples() {
		return r.matchByName(sheet, offered, isSample)
	}
	columns := series.Where(len(offered), func(i int) bool { return isSample[i] })
	r.Samples = series.Pick(offered, columns)
	if sheet != nil && sheet.Rows() != len(columns) {
		return nil, sheet.File.errorf("it labels %s by position, but %s has %d",
			words.Count(sheet.Rows(), "sample"), r.source.File.Name(), len(columns))
	}
	if unnamed := slices.Index(r.Samples, ""); unnamed != none {
		return nil, r.source.Errorf("column %d has numbers but no name; name it, or remove it", columns[unnamed]+1)
	}
	if err := checkDistinctSamples(r.source.File, r.Samples); err != nil {
		return nil, err
	}
	kept, err := r.applyExclude(r.Samples, sheet, nil)
	r.Samples = series.Pick(r.Samples, kept)
	if sheet != nil {
		r.Sheet = sheet.pickRows(kept)
	}
	return series.Pick(columns, kept), err
}

// matchByName takes the sheet's samples, in the sheet's order. The matrix must have them all, and may have more.
func (r *Reader) matchByName(sheet *Table, offered []string, isSample []bool) ([]int, error) {
	match, err := bestMatching(sheet, offered, r.options.SampleColumn)
	if err != nil {
		return nil, err
	}
	sheet, match = r.withoutUnnamedRows(sheet, match)
	named := sheet.Columns[match.column]
	omitted := compareNames(named.Values, offered, match, isSample).matrixOnly
	kept, err := r.applyExclude(named.Values, sheet, omitted)
	if err != nil {
		return nil, err
	}
	sheet, match.offered = sheet.pickRows(kept), series.Pick(match.offered, kept)
	omitted = slices.DeleteFunc(omitted, func(name string) bool { return slices.Contains(r.options.Exclude, name) })

	wanted := sheet.Columns[match.column]
	mergedAlready := r.options.MergeSamples != "" && strings.EqualFold(named.Name, r.options.MergeSamples)
	if mergedAlready && match.count > 0 && celltext.HasRepeats(wanted.Values) {
		r.options.Exclude = nil // It is applied.
		return r.matchByName(sheet.withRunsMerged(match.column, &r.Remarks), offered, isSample)
	}
	found := compareNames(wanted.Values, offered, match, isSample)
	found.matrixOnly = omitted
	if err := checkDistinctSamples(r.source.File, found.inMatrix); err != nil {
		return nil, err
	}
	switch {
	case len(found.sheetOnly) > 0:
		return nil, sheet.File.errorf("%d of its %s are not in %s.\n"+
			"  In the sheet (column %s) only: %s\n"+
			"  In the matrix only: %s\n"+
			"Make the names agree, or --exclude those samples. --sample-column and --layout say where the names are%s",
			len(found.sheetOnly), words.Count(len(wanted.Values), "sample"), r.source.File.Name(),
			words.Quote(wanted.Name), words.List(found.sheetOnly), words.List(found.matrixOnly),
			r.source.OtherWorksheets+sheet.otherWorksheets)
	case match.rival != none:
		return nil, sheet.File.errorf("the columns %s and %s both hold the matrix's sample names, "+
			"in different orders; choose one with --sample-column",
			words.Quote(wanted.Name), words.Quote(sheet.Columns[match.rival].Name))
	case len(found.matrixOnly) > 0:
		r.source.Warnf("left out %s that the sample sheet omits: %s",
			words.Count(len(found.matrixOnly), "column"), words.List(found.matrixOnly))
	}
	if len(found.respelt) > 0 {
		r.source.Notef("matched %s of the sheet in another spelling: %s",
			words.Count(len(found.respelt), "name"), words.Some(found.respelt))
	}
	r.Sheet = sheet
	r.Samples = wanted.Values
	r.SampleColumn = wanted.Name
	return match.offered, checkDistinctSamples(source.File(sheet.File), wanted.Values)
}

// withoutUnnamedRows drops the rows that have no sample name, from a sheet and from its matching.
func (r *Reader) withoutUnnamedRows(sheet *Table, match matching) (*Table, matching) {
	samples := sheet.Columns[match.column].Values
	named := series.Where(len(samples), func(row int) bool { return samples[row] != "" })
	if len(named) == len(samples) || match.count == 0 {
		return sheet, match
	}
	r.source.Warnf("left out %s of the sample sheet with no sample name", words.Count(len(samples)-len(named), "row"))
	match.offered = series.Pick(match.offered, named)
	return sheet.pickRows(named), match
}

// A nameComparison is what the user is told of a matching.
type nameComparison struct {
	inMatrix   []string // The matrix's samples that have a matched name. Others, such as Detection Pval, may repeat.
	matrixOnly []string
	sheetOnly  []string
	respelt    []string // Such as `"1a" as "X1a"`.
}

func compareNames(wanted, offered []string, match matching, isSample []bool) nameComparison {
	var found nameComparison
	taken := map[string]bool{}
	for row, partner := range match.offered {
		if partner == none {
			found.sheetOnly = append(found.sheetOnly, wanted[row])
			continue
		}
		taken[offered[partner]] = true
		if offered[partner] != wanted[row] {
			found.respelt = append(found.respelt, words.Quote(wanted[row])+" as "+words.Quote(offered[partner]))
		}
	}
	for i, name := range offered {
		switch {
		case taken[name] && (isSample[i] || slices.Contains(match.offered, i)):
			found.inMatrix = append(found.inMatrix, name)
		case isSample[i]:
			found.matrixOnly = append(found.matrixOnly, name)
		}
	}
	return found
}

func checkDistinctSamples(file source.File, samples []string) error {
	if repeated := names.Repeated(samples); len(repeated) > 0 {
		return file.Errorf("duplicate sample names: %s; give each sample a name of its own", words.List(repeated))
	}
	return nil
}

// firstPositions returns where each distinct cell first occurs, given the codes from names.Distinct.
func firstPositions(codes []int) []int {
	var first []int
	for position, code := range codes {
		if code == len(first) {
			first = append(first, position)
		}
	}
	return first
}

// applyExclude returns the places of the samples that Exclude leaves, and says which it takes. The sheet has a row
// for each sample, or is nil. Exclude may also name those of the matrix that the sheet omits.
func (r *Reader) applyExclude(samples []string, sheet *Table, omitted []string) (kept []int, err error) {
	excluded := make([]bool, len(samples))
	for _, wanted := range r.options.Exclude {
		rows, err := r.rowsNamed(wanted, samples, sheet)
		if err != nil && !slices.Contains(omitted, wanted) {
			return nil, refusal.Errorf("--exclude %s: %w", words.Quote(wanted), err)
		}
		for _, row := range rows {
			excluded[row] = true
		}
	}
	kept = series.Where(len(samples), func(row int) bool { return !excluded[row] })
	taken := series.Pick(samples, series.Where(len(samples), func(row int) bool { return excluded[row] }))
	if len(taken) == 0 {
		return kept, nil
	}
	r.note(fmt.Sprintf("left out %s by --exclude: %s", words.Count(len(taken), "sample"), words.List(taken)))
	return kept, refusal.If(len(kept) == 0, "--exclude leaves no sample; give it fewer")
}

// rowsNamed returns the samples that one entry of Exclude stands for. Besides its own name, a sample goes by that of
// its technical replicates, and by its cell in any column of text that tells all samples apart, such as GEO's titles.
func (r *Reader) rowsNamed(wanted string, samples []string, sheet *Table) ([]int, error) {
	var columns []Column
	if sheet != nil {
		columns = sheet.Columns
	}
	if rows := rowsWith(samples, wanted); len(rows) > 0 {
		return rows, nil
	}
	for index, column := range columns {
		rows := rowsWith(column.Values, wanted)
		tellsAllApart := !celltext.HasRepeats(column.Values) && !sheet.Numeric(index)
		if len(rows) > 0 && (tellsAllApart || strings.EqualFold(column.Name, r.options.MergeSamples)) {
			return rows, nil
		}
	}

	name, level, hasLevel := strings.Cut(wanted, "=")
	switch {
	case !hasLevel:
		return nil, fmt.Errorf("no sample has that name; for a level of the sheet, write COLUMN=LEVEL. "+
			"The samples are %s", names.ListMany(samples))
	case sheet == nil:
		return nil, errors.New("COLUMN=LEVEL needs a sample sheet; give --samples FILE")
	}
	column, err := names.Find("column", name, sheet.Names())
	if err != nil {
		return nil, err
	}
	cells := names.WithAccentsAlike(columns[column].Values)
	levels, _ := names.Distinct(cells)
	found, err := names.FindLevel("level", level, levels)
	if err != nil {
		return nil, err
	}
	return rowsWith(cells, levels[found]), nil
}

func rowsWith(cells []string, wanted string) []int {
	return series.Where(len(cells), func(row int) bool { return cells[row] == wanted })
}
