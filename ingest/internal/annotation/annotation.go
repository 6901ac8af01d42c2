// Package annotation reads the symbols and places of genes from GTF, GFF3 or a table, and finds a gene by any name.
package annotation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/gff"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// A Gene is what an annotation says of one gene. It converts to the public ingest.Gene.
type Gene struct {
	Symbol, Biotype, Chromosome string
	Start, End                  int    // From 1, both included; 0 if unknown.
	Strand                      string // "+", "-" or empty.
}

// A Catalog holds the genes of a file, and finds them by any of their names.
type Catalog struct {
	genes []Gene
	ids   []string    // Of GTF and GFF3, one for each gene. Of a table, those of its key column.
	keys  []keyColumn // Of a table: the columns that might hold the ids.

	chosenKey        int            // Of a table: the one of keys that holds them.
	symbolColumn     string         // Of a table: the heading of the symbols.
	geneID, entrezID map[int]string // Of GTF and GFF3, by the gene's index.

	byID          map[string]int // The index of the gene with exactly this id.
	byUnversioned geneIndex      // Likewise for ids without their versions.
	byAlias       geneIndex      // Likewise for symbols and any other names.
	byTranscript  geneIndex      // Likewise for the ids of their transcripts.
}

// A geneIndex finds a gene by a name without its version. A name that several genes share gives none.
type geneIndex map[string]int

func (index geneIndex) add(name string, gene int) {
	name = names.GeneKey(name)
	other, seen := index[name]
	switch {
	case seen && other != gene:
		index[name] = none
	case !seen && name != "":
		index[strings.Clone(name)] = gene // A copy does not keep the whole line in memory.
	}
}

// Read reads GTF, GFF3 or a table to its end.
func Read(s *source.Source, options grid.Options) (Catalog, error) {
	a := Catalog{byID: map[string]int{}, byUnversioned: geneIndex{}, byAlias: geneIndex{}, byTranscript: geneIndex{}}
	var err error
	if gff.Recognise(s) {
		a.geneID, a.entrezID = map[int]string{}, map[int]string{}
		hasOwnLine := map[int]bool{} // For each gene: a line described the gene itself, not only its parts.
		err = gff.EachFeature(s, options.Encoding, func(f gff.Feature) error { return a.addFeature(s, f, hasOwnLine) })
	} else {
		err = a.readTable(s, options)
	}
	switch {
	case err != nil:
		return a, err
	case len(a.genes) == 0:
		return a, s.Errorf("it describes no genes")
	}
	return a, s.Finish()
}

// Find returns the gene with a name.
func (a *Catalog) Find(id string) (Gene, bool) {
	gene := a.indexOf(id)
	if gene == none {
		return Gene{}, false
	}
	return a.genes[gene], true
}

// indexOf looks up a name as a whole, and failing that each of its parts between bars. It may return none.
func (a *Catalog) indexOf(id string) int {
	gene, found := a.lookUp(id)
	parts := strings.Split(strings.TrimSuffix(id, "_PAR_Y"), "|")
	for _, part := range parts {
		// In SYMBOL|7157 the number is Entrez's, but not in longer names.
		mayBeLength := len(parts) > 2 && celltext.IsWhole(part)
		if !found && part != id && !mayBeLength {
			gene, found = a.lookUp(part)
		}
	}
	return gene
}

// lookUp returns the index of the gene with a name, which is none if several have it.
func (a *Catalog) lookUp(name string) (gene int, found bool) {
	gene, found = a.byID[name]
	if found {
		return gene, true
	}
	name = names.GeneKey(name)
	for _, index := range []geneIndex{a.byUnversioned, a.byAlias, a.byTranscript} {
		gene, found = index[name]
		if found {
			return gene, true
		}
	}
	return none, false
}

// IDs returns the ids of the genes, which the caller must not change.
func (a *Catalog) IDs() []string { return a.ids }

// findOrAdd returns the index of the gene with an id, which it adds if it is new.
func (a *Catalog) findOrAdd(id string) (gene int, isNew bool) {
	gene, found := a.byID[id]
	if found {
		return gene, false
	}
	id = strings.Clone(id)
	gene = len(a.genes)
	a.genes = append(a.genes, Gene{})
	a.ids = append(a.ids, id)
	a.byID[id] = gene
	a.byUnversioned.add(id, gene)
	return gene, true
}

// addFeature takes what a line says of its gene. In GTF every
// feature names its gene; in GFF3 only the lines of genes and of their transcripts are used.
func (a *Catalog) addFeature(s *source.Source, feature gff.Feature, hasOwnLine map[int]bool) error {
	kind, gff3 := feature.Kind, feature.IsGFF3
	isGene := kind == "gene" || kind == "pseudogene" || strings.HasSuffix(kind, "_gene")
	isTranscript := strings.HasSuffix(kind, "transcript") || strings.HasSuffix(kind, "RNA") ||
		strings.HasSuffix(kind, "gene_segment")
	if gff3 && !isGene && !isTranscript {
		return nil
	}
	attributes := feature.Attributes()
	if gff3 && isTranscript {
		if gene, found := a.byID[attributes.Get("Parent")]; found {
			a.byTranscript.add(attributes.Get("transcript_id", "ID"), gene)
		}
		return nil
	}
	id := attributes.Get("gene_id")
	if gff3 {
		s.File.Format = "GFF3"
		id = cmp.Or(attributes.Get("ID"), id)
	}
	if id == "" {
		return nil
	}
	gene, isNew := a.findOrAdd(id)
	if isTranscript || !isGene && !hasOwnLine[gene] {
		a.byTranscript.add(attributes.Get("transcript_id"), gene)
	}
	if hasOwnLine[gene] {
		return nil
	}
	place, err := feature.Locus()
	if err != nil {
		return err
	}
	hasOwnLine[gene] = isGene
	if isNew || isGene {
		a.describe(gene, place, attributes)
	} else {
		a.genes[gene].extendOver(place)
	}
	return nil
}

// extendOver makes a gene with no line of its own span one more of its parts.
func (g *Gene) extendOver(part gff.Locus) {
	if g.Chromosome == part.Chromosome {
		g.Start = min(g.Start, part.Start)
		g.End = max(g.End, part.End)
	}
}

// describe sets a gene's fields and its aliases, under the keys of Ensembl, GENCODE and RefSeq.
func (a *Catalog) describe(gene int, place gff.Locus, attributes gff.Attributes) {
	a.genes[gene] = Gene{
		Symbol:     strings.Clone(attributes.Get("gene_name", "Name", "gene")),
		Biotype:    strings.Clone(attributes.Get("gene_biotype", "gene_type", "biotype")),
		Chromosome: place.Chromosome,
		Start:      place.Start,
		End:        place.End,
		Strand:     place.Strand,
	}
	bareID := strings.TrimPrefix(a.ids[gene], "gene:") // Ensembl's prefix.
	bareID = strings.TrimPrefix(bareID, "gene-")       // RefSeq's.
	entrez := entrezIDs(attributes)
	a.geneID[gene] = strings.Clone(cmp.Or(attributes.Get("gene_id"), bareID))
	if len(entrez) > 0 {
		a.entrezID[gene] = strings.Clone(entrez[0])
	}
	named := a.firstPlacement(gene, entrez)
	a.byAlias.add(bareID, gene)
	for _, alias := range append(entrez, a.genes[gene].Symbol, attributes.Get("gene_id"), attributes.Get("locus_tag")) {
		a.byAlias.add(alias, named)
	}
}

// entrezDatabases are what RefSeq, FlyBase and the Alliance call Entrez Gene in a cross-reference.
var entrezDatabases = heading.Words(`geneid entrezgene ncbigene`)

func entrezIDs(attributes gff.Attributes) []string {
	var ids []string
	for _, list := range slices.Concat(attributes.All("Dbxref"), attributes.All("db_xref")) {
		for reference := range strings.SplitSeq(list, ",") {
			database, id, _ := strings.Cut(reference, ":")
			if entrezDatabases.Has(database) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// firstPlacement returns the earlier gene of which this one is a copy, on Y or on an alternate locus; or else itself.
// A copy has the same symbol, and the same Entrez id or the same id but for _PAR_Y.
func (a *Catalog) firstPlacement(gene int, entrez []string) int {
	candidates := slices.Clone(entrez)
	if onX, ok := strings.CutSuffix(a.ids[gene], "_PAR_Y"); ok {
		candidates = append(candidates, onX)
	}
	for _, name := range candidates {
		earlier, _ := a.lookUp(name)
		if earlier != none && a.genes[earlier].Symbol == a.genes[gene].Symbol {
			return earlier
		}
	}
	return gene
}
