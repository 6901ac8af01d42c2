package annotation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A keyColumn is a column of an annotation table in which a matrix's ids might be found.
type keyColumn struct {
	name  string
	cells []string       // One for each row.
	ids   []string       // Its distinct cells, in order.
	genes map[string]int // The gene that each stands for, or none if its rows describe different genes.
	// conflicts are the ids whose rows differ in symbol or chromosome.
	conflicts map[string]bool

	namedAsID bool
	isNumbers bool // Its cells are whole numbers.
	mayCount  bool // They have no name, and may be what is left of row numbers.
	isOwn     bool // It is the table's own id, with which its rows start.
	// leastShare is the share of a matrix's ids that it must have. Small numbers agree with Entrez ids by chance.
	leastShare float64
}

// For returns the catalog keyed on the column that fits a matrix's ids best, and tells the log of any doubt.
func (a *Catalog) For(ids []string, fileName string, log *remarks.Log) Catalog {
	keyed := *a
	if len(a.keys) == 0 {
		return keyed
	}
	best, rival := a.chooseKey(ids)
	key := a.keys[best]
	name := words.Quote(key.name)
	if best > 0 {
		keyed.keyOn(best)
		log.Notef("%s: the matrix's ids are in its column %s", fileName, name)
	}
	switch {
	case rival != none:
		log.Warnf("%s: its columns %s and %s both have most of the matrix's ids, which numbers can do by chance. "+
			"The ids were looked up in %s; if that is wrong, remove the column",
			fileName, name, words.Quote(a.keys[rival].name), name)
	case key.mayCount && key.countFound(ids) > 0:
		log.Warnf("%s: the ids were looked up in its unnamed column of numbers. If those only "+
			"number its rows, every gene is described wrongly; if they are the ids, call the column gene_id", fileName)
	}
	conflicts, _ := names.Distinct(slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !key.conflicts[id] }))
	if len(conflicts) > 0 {
		log.Warnf("%s: several rows give different symbols or chromosomes for %s; "+
			"those were left empty, so remove the rows that are wrong", fileName, words.List(conflicts))
	}
	return keyed
}

// chooseKey returns the column that has the most of the ids. But any dense numbering has most small numbers, so among
// columns of numbers that have half of them, one comes first that is named as an id and does not count the rows.
// rival is another such column that gives other genes and is not just row numbers, or none.
func (a *Catalog) chooseKey(ids []string) (best, rival int) {
	found := make([]int, len(a.keys))
	for k, key := range a.keys {
		count := key.countFound(ids)
		if float64(count) >= key.leastShare*float64(len(ids)) {
			found[k] = count
		}
	}
	best = slices.Index(found, slices.Max(found))
	numberings := series.Where(len(a.keys), func(k int) bool { return a.keys[k].isNumbers && 2*found[k] > len(ids) })
	if !slices.Contains(numberings, best) {
		return best, none
	}
	mostFound := 0
	for _, k := range numberings {
		isTrusted := a.keys[k].namedAsID && !celltext.CountsRows(a.keys[k].ids)
		if isTrusted && found[k] > mostFound {
			best, mostFound = k, found[k]
		}
	}
	for _, k := range numberings {
		if !a.keys[k].mayCount && a.disagree(a.keys[k], a.keys[best], ids) {
			return best, k
		}
	}
	return best, none
}

// disagree reports whether two columns describe one of the ids differently.
func (a *Catalog) disagree(one, other keyColumn, ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool {
		first, inOne := one.genes[id]
		second, inOther := other.genes[id]
		return inOne && inOther && first != none && second != none && a.genes[first] != a.genes[second]
	})
}

// countFound counts the ids that the column has, with or without their versions.
func (k keyColumn) countFound(ids []string) int {
	has := make(map[string]bool, len(k.ids))
	for _, id := range k.ids {
		has[names.GeneKey(id)] = true
	}
	return len(series.Where(len(ids), func(i int) bool {
		firstPart, _, _ := strings.Cut(ids[i], "|")
		return has[names.GeneKey(ids[i])] || has[names.GeneKey(firstPart)]
	}))
}

// keyOn takes one of the key columns for the ids. The others that are named as ids serve as aliases.
func (a *Catalog) keyOn(chosen int) {
	key := a.keys[chosen]
	a.chosenKey = chosen
	a.ids, a.byID = key.ids, key.genes
	a.byUnversioned, a.byAlias = geneIndex{}, geneIndex{}
	for _, id := range key.ids {
		a.byUnversioned.add(id, key.genes[id])
	}
	for k, other := range a.keys {
		isAlias := other.namedAsID || k == 0 && other.leastShare == 0
		if k == chosen || !isAlias {
			continue
		}
		for _, id := range other.ids {
			mixesNumberings := key.isNumbers && celltext.IsWhole(id)
			if !mixesNumberings {
				a.byAlias.add(id, other.genes[id])
			}
		}
	}
}

// findKeys lists the columns that might hold ids, the likeliest first. a.genes must have a gene for each row.
func (a *Catalog) findKeys(table *grid.Table) {
	var likely, others []keyColumn
	var owners []string // The table's own id for each row, if it starts with one.
	for index, column := range table.Columns {
		if describesGenes(column.Name) || celltext.CountFilled(column.Values) == 0 {
			continue
		}
		column.Values = withoutPointZero(column.Values)
		key := keyColumn{name: column.Name, namedAsID: heading.IsID(column.Name), conflicts: map[string]bool{}}
		key.cells = column.Values
		key.isNumbers = celltext.AllWhole(column.Values)
		isUnnamedNumbers := key.isNumbers && heading.IsUnnamed(column.Name)
		key.mayCount = isUnnamedNumbers && celltext.MayNumberRows(column.Values)
		leads := index == 0
		switch {
		case key.namedAsID:
		case celltext.CountsRows(column.Values):
			key.leastShare = 1
		case key.isNumbers && !leads:
			key.leastShare = 0.5
		}
		holdsOwnIDs := !heading.Symbol.Has(column.Name) && (key.namedAsID || celltext.MostlyDistinct(column.Values))
		key.isOwn = leads && holdsOwnIDs
		if key.isOwn {
			owners = column.Values
		}
		a.fillKey(&key, column.Values, owners)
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
	kinds := []heading.Vocabulary{
		heading.Position, heading.Description, biotypeNames, chromosomeNames, startNames, endNames,
	}
	return slices.ContainsFunc(kinds, func(kind heading.Vocabulary) bool { return kind.Has(name) })
}

// fillKey finds the gene that each of a column's cells stands for. owners may be nil.
func (a *Catalog) fillKey(key *keyColumn, cells, owners []string) {
	distinct, codes := names.Distinct(cells)
	rowsOf := series.Members(codes, len(distinct))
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
// They are one gene if they share a symbol or an id other than this one.
func (a *Catalog) geneOfRows(key *keyColumn, id string, rows []int, sharesOwner bool) int {
	genes := series.Pick(a.genes, rows)
	if series.Count(genes, genes[0]) == len(genes) {
		return rows[0]
	}
	symbol, _ := agreedOn(genes, symbolOf)
	isOneGene := sharesOwner || symbol != "" && symbol != id
	merged, conflict := mergeRows(genes, isOneGene)
	if conflict {
		key.conflicts[id] = true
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
		if !celltext.IsWhole(digits) || !found && !names.Missing(cell) {
			return cells
		}
		whole[row] = digits
	}
	return whole
}

// A table of annotation may have several rows for an id: one for each transcript, probe or GO term, for each place of
// a gene that is on both X and Y, or for each of the different genes that share a name.

// mergeRows returns what the rows of one id agree on, and reports whether they differ in symbol or chromosome.
// If they are known to be one gene, then several chromosomes are no conflict: it has its place on the first.
func mergeRows(rows []Gene, isOneGene bool) (gene Gene, conflict bool) {
	var symbolsDiffer, chromosomesDiffer bool
	gene.Symbol, symbolsDiffer = agreedOn(rows, symbolOf)
	gene.Biotype, _ = agreedOn(rows, func(row Gene) string { return row.Biotype })
	gene.Chromosome, chromosomesDiffer = agreedOn(rows, func(row Gene) string { return row.Chromosome })
	if chromosomesDiffer && (symbolsDiffer || !isOneGene) {
		return gene, true
	}
	if chromosomesDiffer {
		first := slices.IndexFunc(rows, func(row Gene) bool { return row.Chromosome != "" })
		gene.Chromosome = rows[first].Chromosome
	}
	there := slices.DeleteFunc(slices.Clone(rows), func(row Gene) bool { return row.Chromosome != gene.Chromosome })
	gene.Strand, _ = agreedOn(there, func(row Gene) string { return row.Strand })
	gene.Start, gene.End = stretchOf(there)
	return gene, symbolsDiffer
}

func symbolOf(gene Gene) string { return gene.Symbol }

// agreedOn returns the one value that the rows give, if any. A row that leaves it empty does not disagree.
func agreedOn(rows []Gene, field func(Gene) string) (value string, differ bool) {
	for _, row := range rows {
		own := field(row)
		if own != "" && value != "" && own != value {
			return "", true
		}
		value = cmp.Or(value, own)
	}
	return value, false
}

// stretchOf returns the stretch that rows cover if they overlap, as a gene's transcripts do, and else zeros.
func stretchOf(rows []Gene) (start, end int) {
	placed := slices.DeleteFunc(slices.Clone(rows), func(row Gene) bool { return row.Start == 0 })
	if len(placed) == 0 {
		return 0, 0
	}
	slices.SortFunc(placed, func(a, b Gene) int { return cmp.Compare(a.Start, b.Start) })
	start, end = placed[0].Start, placed[0].End
	for _, row := range placed[1:] {
		if row.Start > end {
			return 0, 0
		}
		end = max(end, row.End)
	}
	return start, end
}
