package annotation

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
)

// Names returns a column for each kind of name but the symbol, with a value for each id.
func (a *Catalog) Names(ids []string) []grid.Column {
	if len(a.keys) == 0 {
		return a.featureNames(ids)
	}
	rowsOf := a.rowsOfGenes()
	rows := make([][]int, len(ids))
	for i, id := range ids {
		rows[i] = rowsOf[a.indexOf(id)]
	}
	var columns []grid.Column
	for _, key := range a.keys {
		if key.name == a.symbolColumn || !key.namesGenes() {
			continue
		}
		values := make([]string, len(ids))
		for i := range ids {
			values[i] = key.nameIn(rows[i])
		}
		columns = append(columns, grid.Column{Name: key.name, Values: values})
	}
	return columns
}

// featureNames is Names for GTF and GFF3.
func (a *Catalog) featureNames(ids []string) []grid.Column {
	geneIDs, entrez := make([]string, len(ids)), make([]string, len(ids))
	for i, id := range ids {
		gene := a.indexOf(id)
		geneIDs[i], entrez[i] = a.geneID[gene], a.entrezID[gene]
	}
	columns := []grid.Column{{Name: "gene_id", Values: geneIDs}}
	if len(a.entrezID) > 0 {
		columns = append(columns, grid.Column{Name: "entrez_id", Values: entrez})
	}
	return columns
}

// rowsOfGenes returns the rows of each gene of a table. The column of the ids has the last word.
func (a *Catalog) rowsOfGenes() map[int][]int {
	rowsOf := map[int][]int{}
	for _, key := range append(slices.Clone(a.keys), a.keys[a.chosenKey]) {
		seen := map[int]bool{}
		for row, cell := range key.cells {
			gene, found := key.genes[cell]
			if !found || gene == none {
				continue
			}
			if !seen[gene] {
				rowsOf[gene], seen[gene] = nil, true
			}
			rowsOf[gene] = append(rowsOf[gene], row)
		}
	}
	return rowsOf
}

// nameIn returns the one name that some rows give in the column, or "".
func (k keyColumn) nameIn(rows []int) (name string) {
	for _, row := range rows {
		own := tidyName(k.cells[row])
		switch {
		case name == "":
			name = own
		case own != "" && own != name:
			return ""
		}
	}
	return name
}

// tidyName makes a missing name empty, and 7157.0 whole.
func tidyName(cell string) string {
	digits := strings.TrimSuffix(cell, ".0")
	switch {
	case names.Missing(cell), names.MissingSymbol(cell):
		return ""
	case celltext.IsWhole(digits):
		return digits
	}
	return cell
}

var (
	describingHeading = regexp.MustCompile(`(?i)start|end\b|length|strand|type|descr|chrom|position|band|locat|tax`)
	idHeading         = regexp.MustCompile(`(?i)entrez|ncbi|hgnc|id$`)
	prose             = regexp.MustCompile(`\w \w`)
)

// namesGenes reports whether the column's cells could be names. Numbers are so only under the heading of an id.
func (k keyColumn) namesGenes() bool {
	var filled, numbers, phrases int
	for _, cell := range k.ids[:min(len(k.ids), grid.PreviewRows)] {
		switch {
		case tidyName(cell) == "":
			continue
		case celltext.IsNumber(cell):
			numbers++
		case prose.MatchString(cell):
			phrases++
		}
		filled++
	}
	if 2*numbers > filled {
		return heading.IsGene(k.name) || idHeading.MatchString(k.name) && !describingHeading.MatchString(k.name)
	}
	return 2*phrases < filled && !describingHeading.MatchString(k.name)
}
