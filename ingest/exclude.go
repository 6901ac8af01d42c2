package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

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
