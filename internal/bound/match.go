// Package bound reads the user's lists of genes for gxpipe bound, and finds them in a finished run.
package bound

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// A geneIndex finds the rows of a run's gene table by their ids, or else by their other names.
type geneIndex struct {
	ids, symbols, statuses []string
	byID, byOther          map[string][]int
}

func newGeneIndex(genes *ingest.Table) (*geneIndex, error) {
	cells := func(name string) []string {
		if column := slices.Index(genes.Names(), name); column >= 0 {
			return genes.Columns[column].Values
		}
		return nil
	}
	index := &geneIndex{cells("gene"), cells("symbol"), cells("status"), map[string][]int{}, map[string][]int{}}
	if index.ids == nil || index.statuses == nil {
		return nil, refusal.Errorf("%s: it lacks the column gene or status; run gxpipe run again", genes.File.Path)
	}
	for row, id := range index.ids {
		index.byID[id] = append(index.byID[id], row)
		index.addOtherName(id, row)
	}
	for row, symbol := range index.symbols {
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

// rows returns the rows that an entry names, itself or by its first cell. A symbol names all its probes.
func (x *geneIndex) rows(entry string) []int {
	firstCell, _ := cutCell(entry)
	for _, name := range []string{entry, tidy(entry), firstCell} {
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

func (x *geneIndex) isHeader(entry string) bool {
	firstCell, _ := cutCell(entry)
	return slices.Contains(headers, strings.ToLower(firstCell)) && x.rows(entry) == nil
}

// Matches are the genes of some lists in a run, and the entries that are none.
type Matches struct {
	Tested [][]string // For each list, the ids of its tested genes, each once.

	Empty    []string // The lists with nothing but a header.
	Unknown  []string // The names that the run does not have.
	Untested []string // The ids that it did not test.
	Crowded  []string // The first cells of the lines whose second is another gene.
	ManyRows bool     // Some name stands for several rows.
}

// Match finds the lists' entries in a run's gene table.
func Match(genes *ingest.Table, lists []List) (*Matches, error) {
	x, err := newGeneIndex(genes)
	if err != nil {
		return nil, err
	}
	found := &Matches{Tested: make([][]string, len(lists))}
	testedRows := map[string][]int{} // Sets share their genes, so each entry is looked up once.
	_, idOfRow := names.Distinct(x.ids)
	lastList := slices.Repeat([]int{-1}, len(x.ids)) // The last that had each id.
	for i, list := range lists {
		if !slices.ContainsFunc(list.Entries, func(entry string) bool { return !x.isHeader(entry) }) {
			found.Empty = append(found.Empty, list.Name)
		}
		found.Tested[i] = make([]string, 0, len(list.Entries))
		for _, entry := range list.Entries {
			rows, seen := testedRows[entry]
			if !seen {
				rows = found.lookUp(x, entry)
				testedRows[entry] = rows
			}
			for _, row := range rows {
				if lastList[idOfRow[row]] != i {
					lastList[idOfRow[row]] = i
					found.Tested[i] = append(found.Tested[i], x.ids[row])
				}
			}
		}
	}

	anyKnown := found.Untested != nil || slices.Max(append(lastList, -1)) >= 0
	found.Unknown, _ = names.Distinct(found.Unknown)
	found.Untested, _ = names.Distinct(found.Untested)
	if !anyKnown && found.Unknown != nil {
		return nil, refusal.Errorf("%s: none of its names, such as %s, is a gene of the run, whose ids are like %s; "+
			"give one id a line, in the first column. bound knows only the run's ids and symbols; for sets with "+
			"other names, gene_sets.tsv of run --gene-sets has each set's bound",
			lists[0].Name, words.Examples(found.Unknown), words.Examples(x.ids))
	}
	return found, nil
}

// lookUp returns the tested rows that an entry names, and records what else it is.
func (found *Matches) lookUp(x *geneIndex, entry string) (tested []int) {
	rows := x.rows(entry)
	firstCell, _ := cutCell(entry)
	if rows == nil && !x.isHeader(entry) {
		found.Unknown = append(found.Unknown, firstCell)
	}
	if x.namesAnother(entry) {
		found.Crowded = append(found.Crowded, firstCell)
	}
	found.ManyRows = found.ManyRows || len(rows) > 1
	for _, row := range rows {
		if x.statuses[row] == string(stats.Tested) {
			tested = append(tested, row)
		} else {
			found.Untested = append(found.Untested, x.ids[row])
		}
	}
	return tested
}
