package workflows

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// mergeDuplicates leaves one row for each id, where its first row was. Rows with no id stay apart.
func (s *study) mergeDuplicates(m *ingest.Matrix) *ingest.Matrix {
	var groups [][]int
	index := map[string]int{}
	for g, id := range m.Genes {
		if k, seen := index[id]; seen && id != "" {
			groups[k] = append(groups[k], g)
		} else {
			index[id], groups = len(groups), append(groups, []int{g})
		}
	}
	if len(groups) == len(m.Genes) {
		return m
	}
	firsts := make([]int, len(groups))
	for k, rows := range groups {
		firsts[k] = rows[0]
		for _, g := range rows[1:] {
			if best := series.Mean(m.Values.RawRowView(firsts[k])); s.MergeDuplicates == "highest" && (series.Mean(m.Values.RawRowView(g)) > best || math.IsNaN(best)) {
				firsts[k] = g
			}
		}
	}
	merged := m.Pick(firsts)
	for k, rows := range groups {
		if merged.Rows[k] = m.Rows[rows[0]]; len(rows) == 1 || s.MergeDuplicates == "highest" {
			continue
		}
		values := make([]float64, len(rows))
		for i := range s.samples {
			for j, g := range rows {
				values[j] = m.Values.At(g, i)
			}
			// A sum with a missing term is missing, since a partial one would pass for a low value.
			if merged.Values.Set(k, i, series.Sum(values)); s.MergeDuplicates == "mean" {
				merged.Values.Set(k, i, series.Mean(values))
			}
		}
	}
	s.notef("merged %s into %s (%s)", words.Count(len(m.Genes), "row"), words.Count(len(groups), "gene"), s.MergeDuplicates)
	return merged
}

// distinctIDs makes each row's id its own: later rows of ID become ID__2 and so on, and row 7 without one becomes row7.
func distinctIDs(ids []string, rows []int, remarks *Remarks) []string {
	taken := make(map[string]bool, len(ids))
	var clashes []int
	for g, id := range ids {
		if before := len(taken); id == "" {
			clashes = append(clashes, g)
		} else if taken[id] = true; len(taken) == before {
			clashes = append(clashes, g)
		}
	}
	warnOfDates(ids, remarks)
	if n := len(ids); n > 1 && slices.Contains([]string{"total", "totals", "grand total", "sum", "mean", "average"}, strings.ToLower(ids[n-1])) {
		remarks.warnf("the last row, %s, looks like a summary of the others, but counts as a gene; if it is none, remove it", words.Quote(ids[n-1]))
	}
	if clashes == nil {
		return ids
	}
	distinct, next := slices.Clone(ids), map[string]int{}
	var repeated []string
	unnamed := 0
	for _, g := range clashes {
		base := ids[g]
		if base == "" {
			base, unnamed = fmt.Sprintf("row%d", rows[g]+1), unnamed+1
		} else if next[base] == 0 {
			repeated = append(repeated, base)
		}
		for distinct[g] = base; taken[distinct[g]]; {
			next[base]++
			distinct[g] = fmt.Sprintf("%s__%d", base, next[base]+1)
		}
		taken[distinct[g]] = true
	}
	if unnamed > 0 {
		remarks.warnf("%s had no gene id, and got the row's number for one", words.Count(unnamed, "row"))
	}
	if len(repeated) > 0 {
		remarks.warnf("%s: %s. The rows were tested separately, as ID, ID__2 and so on; to merge them use --merge-duplicates sum, mean or highest",
			words.Count(len(repeated), "duplicate gene id"), words.List(repeated))
	}
	return distinct
}

var dateLike = regexp.MustCompile(`(?i)^(\d{4}-\d\d-\d\d([ T][\d:]+)?|\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}|\d{1,2}[-. ]+(jan|feb|mar|mär|mrz|apr|may|jun|jul|aug|sept?|oct|okt|nov|dec|dez)([-. ]\d{2,4})?|(feb|mar|apr|sep|oct|nov|dec)-\d\d)$`)

// warnOfDates looks for symbols such as SEPT2 and MARCH1 that a spreadsheet has turned into dates.
func warnOfDates(ids []string, remarks *Remarks) {
	var dates, serials []string
	numbers := 0
	for _, id := range ids {
		if len(id) < 5 || id[0] > '9' && id[3] != '-' {
			if id != "" && id[0] <= '9' {
				numbers++
			}
			continue
		}
		switch digits := !slices.ContainsFunc([]byte(id), func(b byte) bool { return b < '0' || b > '9' }); {
		case digits && len(id) == 5 && id >= "36000" && id < "48000": // Days since 1900.
			serials = append(serials, id)
		case digits:
			numbers++
		case id[len(id)-1] != 't' || len(id) < 8 && id[len(id)-2] != 'a': // Affymetrix's many ids end in _at.
			if dateLike.MatchString(id) {
				dates = append(dates, id)
			}
		}
	}
	if numbers == 0 && 2*len(serials) < len(ids) {
		dates = append(dates, serials...)
	}
	if len(dates) > 0 {
		remarks.warnf("%s in the form of a date, such as %s: a spreadsheet has probably changed symbols like SEPT2 and MARCH1. They were kept as they are",
			words.Count(len(dates), "gene id"), words.List(dates[:min(3, len(dates))]))
	}
}
