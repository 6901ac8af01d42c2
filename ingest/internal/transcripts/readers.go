package transcripts

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/gff"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// geneIDNames are what tximport's tables, BioMart and others call the column of genes.
var geneIDNames = heading.Words(`geneid geneids ensemblgeneid ensemblgeneidversion genestableid genestableidversion
	ensgene`)

// readTable reads a table of transcripts and genes, with or without a header, and with its columns in any order.
func (t *transcriptGenes) readTable(wanted []string, encoding string) error {
	table, err := formats.ReadLookupTable(t.source, grid.Options{Encoding: encoding})
	if err != nil {
		return err
	}
	// The first line may be a row like any other, so it stays with the cells until that is known.
	columns := make([][]string, len(table.Columns))
	for k, column := range table.Columns {
		columns[k] = slices.Concat([]string{column.Name}, column.Values)
	}
	transcripts := transcriptColumn(columns, wanted)
	genes, symbols, err := t.geneColumns(columns, transcripts)
	if err != nil {
		return err
	}
	header := table.Names()
	for row, transcript := range columns[transcripts] {
		isHeader := row == 0 && slices.ContainsFunc(header, heading.IsGene) && !hasDigit(transcript)
		if isHeader || names.MissingSymbol(columns[genes][row]) {
			continue
		}
		gene := geneName{id: columns[genes][row]}
		if symbols != none && !names.MissingSymbol(columns[symbols][row]) {
			gene.symbol = columns[symbols][row]
		}
		t.add(transcript, gene)
	}
	return nil
}

// transcriptColumn returns the column in which the wanted transcripts find the most rows; of equals, that in
// which more are as written. Rows count once, since a gene's id is often its transcripts' without their numbers.
func transcriptColumn(columns [][]string, wanted []string) int {
	best, bestScore := 0, []int{0, 0}
	for k, cells := range columns {
		index := newTranscriptIndex(cells)
		rows := map[int]bool{}
		exact := 0
		for _, transcript := range wanted {
			row, how := index.find(transcript)
			if how != notFound {
				rows[row] = true
			}
			if how == asWritten {
				exact++
			}
		}
		score := []int{len(rows), exact}
		if slices.Compare(score, bestScore) > 0 {
			best, bestScore = k, score
		}
	}
	return best
}

// geneColumns finds the genes by their column's name, or else by their ids' form, or else takes the first column
// that is left. Each column starts with what may be its name. symbols may be none.
func (t *transcriptGenes) geneColumns(columns [][]string, transcripts int) (genes, symbols int, err error) {
	others := series.Where(len(columns), func(k int) bool {
		name, cells := columns[k][0], columns[k][1:]
		numbersRows := name == "" && celltext.AllWhole(cells) || heading.IsUnnamed(name) && celltext.CountsRows(cells)
		return k != transcripts && !numbersRows
	})
	if len(others) == 0 {
		return none, none, t.source.Errorf("this is neither GTF nor GFF3, nor a table with a column of transcripts " +
			"and one of genes; give --transcripts one of those")
	}
	first := func(suits func(cells []string) bool) int {
		for _, k := range others {
			if suits(columns[k]) {
				return k
			}
		}
		return none
	}
	named := func(known heading.Vocabulary) int {
		return first(func(cells []string) bool { return known.Has(cells[0]) })
	}
	symbols = named(heading.Symbol)
	byForm := first(func(cells []string) bool { return mostlyGeneAccessions(cells[1:]) })
	for _, genes := range []int{named(geneIDNames), byForm, named(heading.Words(`gene genes`)), named(heading.Entrez)} {
		if genes != none {
			return genes, symbols, nil
		}
	}
	if symbols != none {
		return symbols, none, nil
	}
	if len(others) > 1 {
		t.source.Warnf("took column %d for the genes (%s); if they are in another, call that gene_id in a header",
			others[0]+1, words.Examples(columns[others[0]]))
	}
	return others[0], none, nil
}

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
