package bound

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A geneIndex finds the rows of a run's gene table by their ids, or else by their other names.
type geneIndex struct {
	ids, statuses []string
	byID, byOther map[string][]int
}

func newGeneIndex(genes *ingest.Table) (*geneIndex, error) {
	cells := func(name string) []string {
		if column := slices.Index(genes.Names(), name); column >= 0 {
			return genes.Columns[column].Values
		}
		return nil
	}
	index := &geneIndex{cells("gene"), cells("status"), map[string][]int{}, map[string][]int{}}
	if index.ids == nil || index.statuses == nil {
		return nil, refusal.Errorf("%s: it lacks the column gene or status; run gxpipe run again", genes.File.Path)
	}
	for row, id := range index.ids {
		index.byID[id] = append(index.byID[id], row)
		index.addOtherName(id, row)
	}
	for row, symbol := range cells("symbol") {
		index.addOtherName(symbol, row)
	}
	return index, nil
}

func (x *geneIndex) addOtherName(name string, row int) {
	if !names.MissingSymbol(name) {
		key := names.GeneKey(name)
		x.byOther[key] = append(x.byOther[key], row)
	}
}

// rows returns the rows that an entry names. A symbol names all its probes.
func (x *geneIndex) rows(entry string) []int {
	for _, name := range spellings(entry) {
		if rows := x.byID[name]; rows != nil {
			return rows
		}
		if rows := x.byOther[names.GeneKey(name)]; rows != nil {
			return rows
		}
	}
	return nil
}

// namesAnother reports whether an entry's second cell is a gene other than the one in its first.
func (x *geneIndex) namesAnother(entry string) bool {
	first, rest := cutCell(entry)
	second, _ := cutCell(rest)
	if x.byID[tidy(entry)] != nil || second == "" {
		return false
	}
	own, others := x.rows(first), x.rows(second)
	return others != nil && !slices.ContainsFunc(others, func(row int) bool { return slices.Contains(own, row) })
}

var headers = []string{"", "gene", "genes", "id", "gene_id", "symbol", "x"}

// isEmpty reports whether a list has nothing but a header and blank lines.
func (x *geneIndex) isEmpty(list List) bool {
	return !slices.ContainsFunc(list.Entries, func(entry string) bool { return !x.isHeader(entry) })
}

func (x *geneIndex) isHeader(entry string) bool {
	firstCell, _ := cutCell(entry)
	return slices.Contains(headers, strings.ToLower(firstCell)) && x.rows(entry) == nil
}

// matchAll returns the ids of each list's tested genes, and tells of the entries that are none.
func (x *geneIndex) matchAll(lists []List, log *remarks.Log) ([]map[string]bool, error) {
	matched := make([]map[string]bool, len(lists))
	var unknown, untested, crowded []string
	anyKnown, manyRows := false, false
	for i, list := range lists {
		matched[i] = map[string]bool{}
		if x.isEmpty(list) {
			log.Warnf("%s: the list is empty, so there is nothing to bound", list.Name)
		}
		for _, entry := range list.Entries {
			rows := x.rows(entry)
			firstCell := spellings(entry)[2]
			if rows == nil && !x.isHeader(entry) {
				unknown = append(unknown, firstCell)
			}
			if x.namesAnother(entry) {
				crowded = append(crowded, firstCell)
			}
			anyKnown = anyKnown || rows != nil
			manyRows = manyRows || len(rows) > 1
			for _, row := range rows {
				if x.statuses[row] == string(stats.Tested) {
					matched[i][x.ids[row]] = true
				} else {
					untested = append(untested, x.ids[row])
				}
			}
		}
	}

	unknown, _ = names.Distinct(unknown)
	untested, _ = names.Distinct(untested)
	if !anyKnown && unknown != nil {
		return nil, refusal.Errorf("%s: none of its names, such as %s, is a gene of the run, whose ids are like %s; "+
			"give one id a line, in the first column, or run with --annotation to use symbols",
			lists[0].Name, words.Examples(unknown), words.Examples(x.ids))
	}
	if unknown != nil {
		log.Warnf("left out %s that the run does not have: %s", words.Count(len(unknown), "name"), words.List(unknown))
	}
	if crowded != nil {
		log.Warnf("only the first cell of a line is read, but the second is another gene of the run in %s, "+
			"as after %s; give one id a line", words.Count(len(crowded), "line"), words.Examples(crowded))
	}
	if untested != nil {
		log.Notef("left out %s that the run did not test", words.Count(len(untested), "gene"))
	}
	if manyRows {
		log.Notef("a name with several rows, such as a symbol with several probes, counts once for each row")
	}
	return matched, nil
}
