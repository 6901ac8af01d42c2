package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A matching pairs the rows of a sheet with names that a matrix offers.
type matching struct {
	column  int   // The sheet's column of names.
	offered []int // For each row of the sheet, an index into the offered names, or −1.
	count   int
	rival   int // Another column that matches as many names differently, or −1.
}

// bestMatching finds the sheet's column of names by its values.
func bestMatching(sheet *Table, offered []string, column string) (matching, error) {
	candidates := series.Indices(len(sheet.Columns))
	if column != "" {
		i, err := sheet.Find(column)
		if err != nil {
			return matching{}, fmt.Errorf("--sample-column: %w", err)
		}
		candidates = []int{i}
	}
	// Columns that are named for samples come first, and win ties.
	slices.SortStableFunc(candidates, func(a, b int) int {
		return btoi(isSampleName(sheet.Columns[b].Name)) - btoi(isSampleName(sheet.Columns[a].Name))
	})
	offers, position := names.Distinct(offered)
	first := make([]int, len(offers))
	for i, code := range slices.Backward(position) {
		first[code] = i
	}
	best := matching{count: -1}
	for _, c := range candidates {
		distinct, codes := names.Distinct(sheet.Columns[c].Values)
		if len(distinct) < best.count {
			continue
		}
		match := names.Samples(distinct, offers)
		m := matching{column: c, count: len(match) - series.Count(match, -1), rival: -1}
		for k, i := range match {
			if i >= 0 {
				match[k] = first[i]
			}
		}
		m.offered = series.Pick(match, codes)
		if m.count > best.count {
			best = m
		} else if m.count == best.count && !slices.Equal(m.offered, best.offered) &&
			isSampleName(sheet.Columns[best.column].Name) == isSampleName(sheet.Columns[c].Name) {
			best.rival = c
		}
	}
	return best, nil
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// match gives the reader the sheet's samples, in the sheet's order, and returns
// their indices among the offered names. isSample says which others to list.
func (r *Reader) match(file *source, sheet *Table, offered []string, isSample func(i int) bool) ([]int, error) {
	samples := series.Where(len(offered), isSample)
	if sheet == nil || sheet.positional {
		r.Sheet, r.Samples = sheet, series.Pick(offered, samples)
		if sheet != nil && sheet.Rows() != len(samples) {
			return nil, sheet.File.errorf("it labels %s by position, but %s has %d", words.Count(sheet.Rows(), "sample"), file.name(), len(samples))
		}
		if at := slices.Index(r.Samples, ""); at >= 0 {
			return nil, file.errorf("column %d has numbers but no name; name it, or remove it", samples[at]+1)
		}
		return samples, noRepeats(&file.File, r.Samples)
	}
	m, err := bestMatching(sheet, offered, r.options.SampleColumn)
	if err != nil {
		return nil, err
	}
	wanted := sheet.Columns[m.column].Values
	if named := series.Where(len(wanted), func(i int) bool { return wanted[i] != "" }); len(named) < len(wanted) && m.count > 0 {
		file.warnf("left out %s of the sample sheet with no sample name", words.Count(len(wanted)-len(named), "row"))
		sheet, wanted, m.offered = sheet.pick(named), series.Pick(wanted, named), series.Pick(m.offered, named)
	}
	taken := make([]bool, len(offered))
	var lacking, respelt []string
	for i, j := range m.offered {
		if j < 0 {
			lacking = append(lacking, wanted[i])
		} else if taken[j] = true; offered[j] != wanted[i] {
			respelt = append(respelt, words.Quote(wanted[i])+" as "+words.Quote(offered[j]))
		}
	}
	if err := noRepeats(&file.File, series.Pick(offered, series.Where(len(offered), func(j int) bool { return taken[j] || isSample(j) }))); err != nil {
		return nil, err
	}
	spare := series.Pick(offered, slices.DeleteFunc(samples, func(j int) bool { return taken[j] }))
	switch {
	case len(lacking) > 0:
		return nil, sheet.File.errorf("%d of its %s are not in %s.\n  In the sheet (column %s) only: %s\n  In the matrix only: %s\n"+
			"Make the names agree, or remove those rows. --sample-column and --layout say where the names are",
			len(lacking), words.Count(len(wanted), "sample"), file.name(), words.Quote(sheet.Columns[m.column].Name), words.List(lacking), words.List(spare))
	case m.rival >= 0:
		return nil, sheet.File.errorf("the columns %s and %s both hold the matrix's sample names, in different orders; choose one with --sample-column",
			words.Quote(sheet.Columns[m.column].Name), words.Quote(sheet.Columns[m.rival].Name))
	case len(spare) > 0:
		file.warnf("left out %s that the sample sheet omits: %s", words.Count(len(spare), "column"), words.List(spare))
	}
	if n := len(respelt); n > 0 {
		if n > 3 {
			respelt = append(respelt[:3], "…")
		}
		file.notef("matched %s of the sheet in another spelling: %s", words.Count(n, "name"), strings.Join(respelt, ", "))
	}
	r.Sheet, r.Samples, r.SampleColumn = sheet, wanted, sheet.Columns[m.column].Name
	return m.offered, noRepeats(&sheet.File, wanted)
}

func noRepeats(file *File, samples []string) error {
	if repeated := names.Repeated(samples); len(repeated) > 0 {
		return file.errorf("duplicate sample names: %s; give each sample a name of its own", words.List(repeated))
	}
	return nil
}
