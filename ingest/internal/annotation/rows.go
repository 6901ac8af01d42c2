package annotation

import (
	"cmp"
	"slices"
)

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
