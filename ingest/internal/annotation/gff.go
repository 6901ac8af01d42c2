package annotation

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/gff"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
)

// readGFF adds the genes of GTF or GFF3.
func (a *Catalog) readGFF(s *source.Source, encoding string) error {
	hasOwnLine := map[int]bool{} // For each gene: a line described the gene itself, not only its parts.
	return gff.EachFeature(s, encoding, func(feature gff.Feature) error { return a.addFeature(s, feature, hasOwnLine) })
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
