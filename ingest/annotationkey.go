package ingest

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A keyColumn is a column of an annotation table in which a matrix's ids might be found.
type keyColumn struct {
	name  string
	ids   []string       // Its distinct cells, in order.
	genes map[string]int // The gene that each stands for, or none if its rows describe different genes.
	// conflicts are the ids whose rows differ in symbol or chromosome.
	conflicts []string

	namedAsID bool
	isOwn     bool // It is the table's own id, with which its rows start.
	// leastShare is the share of a matrix's ids that it must have. Small numbers agree with Entrez ids by chance.
	leastShare float64
}

// For returns the annotation as it applies to a matrix with the given ids. A table is then keyed on the column that
// has the most of them, wherever that stands. GTF and GFF3 say themselves what their ids are, and stay as they are.
func (a *Annotation) For(ids []string) *Annotation {
	if len(a.keys) == 0 {
		return a
	}
	best, mostFound := 0, 0
	for k, key := range a.keys {
		found := key.countFound(ids)
		if found > mostFound && float64(found) >= key.leastShare*float64(len(ids)) {
			best, mostFound = k, found
		}
	}
	keyed := *a
	keyed.Remarks = Remarks{Notes: slices.Clone(a.Notes), Warnings: slices.Clone(a.Warnings)}
	key := a.keys[best]
	if best > 0 {
		keyed.keyOn(best)
		keyed.note(a.File.name() + ": the matrix's ids are in its column " + words.Quote(key.name))
	}
	if conflicts := among(key.conflicts, ids); len(conflicts) > 0 {
		keyed.warn(a.File.name() + ": several rows give different symbols or chromosomes for " +
			words.List(conflicts) + "; those were left empty, so remove the rows that are wrong")
	}
	return &keyed
}

// among returns those of the candidates that the ids have too.
func among(candidates, ids []string) []string {
	isCandidate := map[string]bool{}
	for _, candidate := range candidates {
		isCandidate[candidate] = true
	}
	shared, _ := names.Distinct(slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !isCandidate[id] }))
	return shared
}

// countFound counts the ids that the column has, with or without their versions.
func (k keyColumn) countFound(ids []string) int {
	has := make(map[string]bool, len(k.ids))
	for _, id := range k.ids {
		has[names.Unversioned(id)] = true
	}
	return len(series.Where(len(ids), func(i int) bool {
		firstPart, _, _ := strings.Cut(ids[i], "|")
		return has[names.Unversioned(ids[i])] || has[names.Unversioned(firstPart)]
	}))
}

// keyOn takes one of the key columns for the ids. The others that are named as ids serve as aliases.
func (a *Annotation) keyOn(chosen int) {
	key := a.keys[chosen]
	a.ids, a.byID = key.ids, key.genes
	a.byUnversioned, a.byAlias = geneIndex{}, geneIndex{}
	for _, id := range key.ids {
		a.byUnversioned.add(id, key.genes[id])
	}
	keyIsNumbers := allWhole(key.ids)
	for k, other := range a.keys {
		isAlias := other.namedAsID || k == 0 && other.leastShare == 0
		if k == chosen || !isAlias {
			continue
		}
		for _, id := range other.ids {
			mixesNumberings := keyIsNumbers && isWhole(id)
			if !mixesNumberings {
				a.byAlias.add(id, other.genes[id])
			}
		}
	}
}

// findKeys lists the columns that might hold ids, the likeliest first. a.genes must have a gene for each row.
func (a *Annotation) findKeys(table *Table) {
	var likely, others []keyColumn
	var owners []string // The table's own id for each row, if it starts with one.
	for index, column := range table.Columns {
		if describesGenes(column.Name) || countFilled(column.Values) == 0 {
			continue
		}
		column.Values = withoutPointZero(column.Values)
		key := keyColumn{name: column.Name, namedAsID: isIDName(column.Name)}
		leads := index == 0
		switch {
		case key.namedAsID:
		case countsRows(column.Values):
			key.leastShare = 1
		case allWhole(column.Values) && !leads:
			key.leastShare = 0.5
		}
		holdsOwnIDs := !symbolNames.has(column.Name) && (key.namedAsID || mostlyDistinct(column.Values))
		key.isOwn = leads && holdsOwnIDs
		if key.isOwn {
			owners = column.Values
		}
		a.fillKey(&key, column.Values, owners)
		isUnnamedNumbers := isUnnamed(column.Name) && allWhole(column.Values)
		if key.namedAsID || leads && !isUnnamedNumbers && key.leastShare == 0 {
			likely = append(likely, key)
		} else {
			others = append(others, key)
		}
	}
	a.keys = slices.Concat(likely, others)
}

// describesGenes reports whether a column says where or what a gene is, which many genes share.
func describesGenes(name string) bool {
	kinds := []vocabulary{positionNames, descriptionNames, biotypeNames, chromosomeNames, startNames, endNames}
	return slices.ContainsFunc(kinds, func(kind vocabulary) bool { return kind.has(name) })
}

// fillKey finds the gene that each of a column's cells stands for. owners may be nil.
func (a *Annotation) fillKey(key *keyColumn, cells, owners []string) {
	distinct, codes := names.Distinct(cells)
	rowsOf := make([][]int, len(distinct))
	for row, code := range codes {
		rowsOf[code] = append(rowsOf[code], row)
	}
	key.genes = make(map[string]int, len(distinct))
	for code, id := range distinct {
		rows := rowsOf[code]
		if id == "" || len(rows) > 1 && names.MissingSymbol(id) {
			continue
		}
		key.ids = append(key.ids, id)
		key.genes[id] = rows[0]
		if len(rows) > 1 {
			sharesOwner := owners != nil && series.Count(series.Pick(owners, rows), owners[rows[0]]) == len(rows)
			key.genes[id] = a.geneOfRows(key, id, rows, sharesOwner && !key.isOwn)
		}
	}
}

// geneOfRows returns the gene that an id with several rows stands for, or none. No row is preferred to the others.
// They are one gene if they share a symbol or an id other than this one (annotationrows.go).
func (a *Annotation) geneOfRows(key *keyColumn, id string, rows []int, sharesOwner bool) int {
	genes := series.Pick(a.genes, rows)
	if series.Count(genes, genes[0]) == len(genes) {
		return rows[0]
	}
	symbol, _ := agreedOn(genes, symbolOf)
	isOneGene := sharesOwner || symbol != "" && symbol != id
	merged, conflict := mergeRows(genes, isOneGene)
	if conflict {
		key.conflicts = append(key.conflicts, id)
	}
	if !isOneGene && !key.isOwn {
		return none
	}
	a.genes = append(a.genes, merged)
	return len(a.genes) - 1
}

// withoutPointZero returns a column of ids as whole numbers if all end in .0, as pandas writes those beside a gap.
func withoutPointZero(cells []string) []string {
	whole := make([]string, len(cells))
	for row, cell := range cells {
		digits, found := strings.CutSuffix(cell, ".0")
		if !isWhole(digits) || !found && !names.Missing(cell) {
			return cells
		}
		whole[row] = digits
	}
	return whole
}
