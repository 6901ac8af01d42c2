package transcripts

import (
	"cmp"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/gff"
)

// A gff3Feature is a line of GFF3 that may be a transcript, or a gene.
type gff3Feature struct {
	id, parent   string
	transcriptID string   // Its accession, if that differs from its id.
	gene         geneName // What it is called if it has no parent.
}

// readGFF reads the genes of a GTF's or a GFF3's transcripts. GTF names both on each line.
// In GFF3 a transcript's gene is its topmost parent, which may come later in the file.
func (t *transcriptGenes) readGFF(encoding string) error {
	var features []gff3Feature
	err := gff.EachFeature(t.source, encoding, func(feature gff.Feature) error {
		attributes := feature.Attributes()
		if !feature.IsGFF3 {
			t.addGTFLine(attributes)
		} else if !isPartOfTranscript(feature.Kind) {
			t.source.File.Format = "GFF3"
			features = append(features, newGFF3Feature(attributes))
		}
		return nil
	})
	t.addGFF3Features(features)
	return err
}

// addGTFLine adds a line's transcript, unless the line before had it too. Copies do not keep the line in memory.
func (t *transcriptGenes) addGTFLine(attributes gff.Attributes) {
	transcript, gene := attributes.Get("transcript_id"), attributes.Get("gene_id")
	last := len(t.transcripts) - 1
	if last >= 0 && t.transcripts[last] == transcript && t.genes[last].id == gene {
		return
	}
	symbol := attributes.Get("gene_name", "gene")
	t.add(strings.Clone(transcript), geneName{strings.Clone(gene), strings.Clone(symbol)})
}

// isPartOfTranscript recognises most lines of a GFF3 file. A CDS is none, since in bacteria it is what is quantified.
func isPartOfTranscript(kind string) bool {
	return kind == "exon" || strings.HasSuffix(kind, "UTR") || strings.HasSuffix(kind, "_codon")
}

// newGFF3Feature reads a line under the keys of Ensembl, GENCODE, RefSeq and gffread.
func newGFF3Feature(attributes gff.Attributes) gff3Feature {
	get := func(keys ...string) string { return strings.Clone(attributes.Get(keys...)) }
	feature := gff3Feature{
		id:           get("ID"),
		parent:       get("Parent"),
		transcriptID: get("transcript_id"),
		gene:         geneName{id: get("gene_id", "geneID"), symbol: get("gene_name", "gene")},
	}
	if feature.parent == "" {
		feature.gene.symbol = cmp.Or(feature.gene.symbol, get("Name"))
	}
	return feature
}

// addGFF3Features adds each feature that has a gene, under every name that an index may have for it.
func (t *transcriptGenes) addGFF3Features(features []gff3Feature) {
	byID := make(map[string]*gff3Feature, len(features))
	for i := range features {
		byID[features[i].id] = &features[i]
	}
	for i := range features {
		feature := &features[i]
		gene := feature.topmost(byID)
		t.add(feature.id, gene)
		bareID := withoutKindPrefix(feature.id)
		if bareID != feature.id {
			t.add(bareID, gene)
		}
		if feature.transcriptID != bareID {
			t.add(feature.transcriptID, gene)
		}
	}
}

// topmost returns the gene of a feature, and none for a gene itself.
func (f *gff3Feature) topmost(byID map[string]*gff3Feature) geneName {
	const mostLevels = 10 // Parents may go round in a circle.
	if f.parent == "" {
		if f.gene.id == withoutKindPrefix(f.id) {
			return geneName{}
		}
		return f.gene // gffread writes no lines for genes.
	}
	top := f
	for level := 0; top.parent != "" && level < mostLevels; level++ {
		parentID, _, _ := strings.Cut(top.parent, ",")
		parent, found := byID[parentID]
		if !found {
			return geneName{cmp.Or(top.gene.id, withoutKindPrefix(parentID)), top.gene.symbol}
		}
		top = parent
	}
	id := withoutKindPrefix(top.id)
	// RefSeq calls a gene's copy on an alternate locus gene-HLA-A-2.
	if strings.HasPrefix(top.id, "gene-"+top.gene.symbol+"-") {
		id = top.gene.symbol
	}
	return geneName{cmp.Or(top.gene.id, id), top.gene.symbol}
}

// withoutKindPrefix drops what Ensembl, WormBase and RefSeq put before an id.
func withoutKindPrefix(id string) string {
	for _, prefix := range []string{"gene:", "transcript:", "Gene:", "Transcript:", "gene-", "rna-"} {
		if bare, found := strings.CutPrefix(id, prefix); found {
			return bare
		}
	}
	return id
}
