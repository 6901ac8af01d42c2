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
	// conflicts are the ids that stand for their first row, though a later one has another symbol or chromosome.
	conflicts []string

	namedAsID bool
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
			words.List(conflicts) + "; the first was used, so remove the others if it is the wrong one")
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
		if leads && holdsOwnIDs {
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
		if len(rows) == 1 {
			continue
		}
		common, oneGene := commonGene(series.Pick(a.genes, rows))
		oneOwner := owners != nil && series.Count(series.Pick(owners, rows), owners[rows[0]]) == len(rows)
		first := a.genes[rows[0]]
		switch {
		case oneOwner:
			if common.Symbol != first.Symbol || common.Chromosome != first.Chromosome {
				key.conflicts = append(key.conflicts, id)
			}
		case common == first:
		case oneGene && common.Symbol != id: // Its rows are transcripts or probes.
			key.genes[id] = len(a.genes)
			a.genes = append(a.genes, common)
		default:
			key.genes[id] = none
		}
	}
}

// commonGene returns what some rows agree on, and reports whether they share a symbol.
func commonGene(rows []Gene) (common Gene, sameSymbol bool) {
	common = rows[0]
	for _, row := range rows[1:] {
		if row.Symbol != common.Symbol {
			common.Symbol = ""
		}
		if row.Biotype != common.Biotype {
			common.Biotype = ""
		}
		if row.Strand != common.Strand {
			common.Strand = ""
		}
		if row.Chromosome != common.Chromosome {
			common.Chromosome, common.Start, common.End = "", 0, 0
		}
		if row.Start != common.Start || row.End != common.End {
			common.Start, common.End = 0, 0
		}
	}
	return common, common.Symbol != ""
}
