package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/biogo/biogo/io/featio/gff"
	"github.com/biogo/biogo/seq"
)

// A line of GTF or GFF3 has nine columns: chromosome, source, kind
// of feature, start, end, score, strand, frame and attributes.
const (
	gffKind       = 2
	gffStrand     = 6
	gffAttributes = 8
	gffColumns    = 9
)

// gffLine matches the first eight columns of any line of a text.
var gffLine = regexp.MustCompile(`(?m)(^|\r)[^\t\n]+\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]+\t[-+.?]\t[.012]\t`)

// isGFF recognises GTF and GFF3 by a line of features, or by the declaration that starts GFF3.
func isGFF(s *source) bool {
	head := bytes.ReplaceAll(s.peek(longestPeek), []byte{0}, nil) // Without the zeros of UTF-16.
	return gffLine.Match(head) || bytes.Contains(head[:min(len(head), 32)], []byte("##gff-version"))
}

// isGFFForMatrix recognises annotation that is given as a matrix.
func isGFFForMatrix(start textStart) bool {
	return start.purpose.matrix && gffLine.Match(start.lines[len(start.lines)-1].text)
}

// A gffReader adds the genes of GTF or GFF3 to an annotation. biogo parses the eight
// fixed columns. It rejects GENCODE's ## lines and GFF3's attributes, so those never reach it.
type gffReader struct {
	annotation *Annotation
	source     *source
	lines      *lineReader
	hasOwnLine map[int]bool // For each gene: a line described the gene itself, not only its parts.

	parser      *gff.Reader
	parserInput bytes.Buffer
}

func (a *Annotation) readGFF(s *source, options Options) error {
	s.file.Format = "GTF"
	lines, err := newLineReader(s, options.Encoding)
	if err != nil {
		return err
	}
	r := &gffReader{annotation: a, source: s, lines: lines, hasOwnLine: map[int]bool{}}
	r.parser = gff.NewReader(&r.parserInput)
	err = lines.each(r.readLine)
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// readLine returns io.EOF where the sequences of GFF3 begin. In GTF every
// feature names its gene; in GFF3 only the lines of genes and of their transcripts are used.
func (r *gffReader) readLine(l line) error {
	columns, err := splitGFFLine(l, r.source)
	if err != nil || columns == nil {
		return err
	}
	kind := string(columns[gffKind])
	isGene := kind == "gene" || kind == "pseudogene" || strings.HasSuffix(kind, "_gene")
	gff3 := isGFF3(columns[gffAttributes])
	isTranscript := strings.HasSuffix(kind, "transcript") || strings.HasSuffix(kind, "RNA") ||
		strings.HasSuffix(kind, "gene_segment")
	if gff3 && !isGene && !isTranscript {
		return nil
	}
	columns[0] = []byte(r.lines.decode(columns[0]))
	attributes := attributeList{text: r.lines.decode(columns[gffAttributes]), gff3: gff3}
	if gff3 && isTranscript {
		if gene, found := r.annotation.byID[attributes.get("Parent")]; found {
			r.annotation.byTranscript.add(attributes.get("transcript_id", "ID"), gene)
		}
		return nil
	}
	id := attributes.get("gene_id")
	if gff3 {
		r.source.file.Format = "GFF3"
		id = cmp.Or(attributes.get("ID"), id)
	}
	if id == "" {
		return nil
	}
	gene, isNew := r.annotation.findOrAdd(id)
	if isTranscript || !isGene && !r.hasOwnLine[gene] {
		r.annotation.byTranscript.add(attributes.get("transcript_id"), gene)
	}
	if r.hasOwnLine[gene] {
		return nil
	}
	feature, ok := r.parseFixedColumns(columns)
	if !ok {
		return r.source.errorf("line %d: the start, end, score, strand or frame is not valid", l.number)
	}
	r.hasOwnLine[gene] = isGene
	if isNew || isGene {
		r.annotation.describe(gene, feature, attributes)
	} else {
		r.annotation.genes[gene].extendOver(feature)
	}
	return nil
}

// parseFixedColumns reports whether the first eight columns are valid. The feature's start counts from 0.
func (r *gffReader) parseFixedColumns(columns [][]byte) (*gff.Feature, bool) {
	if string(columns[gffStrand]) == "?" { // GFF3's unknown strand.
		columns[gffStrand] = []byte(".")
	}
	r.parserInput.Write(bytes.Join(columns[:gffAttributes], []byte{'\t'}))
	r.parserInput.WriteByte('\n')
	var feature *gff.Feature
	err := r.source.guard(func() error {
		parsed, err := r.parser.Read()
		feature, _ = parsed.(*gff.Feature)
		return err
	})
	if err != nil || feature == nil {
		return nil, false
	}
	return feature, 0 <= feature.FeatStart && feature.FeatStart < feature.FeatEnd
}

// extendOver makes a gene with no line of its own span one more of its parts.
func (g *Gene) extendOver(part *gff.Feature) {
	if g.Chromosome == part.SeqName {
		g.Start = min(g.Start, part.FeatStart+1)
		g.End = max(g.End, part.FeatEnd)
	}
}

var strandSigns = map[seq.Strand]string{seq.Plus: "+", seq.Minus: "-"}

// describe sets a gene's fields and its aliases, under the keys of Ensembl, GENCODE and RefSeq.
func (a *Annotation) describe(gene int, feature *gff.Feature, attributes attributeList) {
	a.genes[gene] = Gene{
		Symbol:     strings.Clone(attributes.get("gene_name", "Name", "gene")),
		Biotype:    strings.Clone(attributes.get("gene_biotype", "gene_type", "biotype")),
		Chromosome: feature.SeqName,
		Start:      feature.FeatStart + 1,
		End:        feature.FeatEnd,
		Strand:     strandSigns[feature.FeatStrand],
	}
	bareID := strings.TrimPrefix(a.ids[gene], "gene:") // Ensembl's prefix.
	bareID = strings.TrimPrefix(bareID, "gene-")       // RefSeq's.
	entrez := entrezIDs(attributes)
	named := a.firstPlacement(gene, entrez)
	a.byAlias.add(bareID, gene)
	for _, alias := range append(entrez, a.genes[gene].Symbol, attributes.get("gene_id"), attributes.get("locus_tag")) {
		a.byAlias.add(alias, named)
	}
}

// entrezDatabases are what RefSeq, FlyBase and the Alliance call Entrez Gene in a cross-reference.
var entrezDatabases = vocabularyOf(`geneid entrezgene ncbigene`)

func entrezIDs(attributes attributeList) []string {
	var ids []string
	for _, list := range slices.Concat(attributes.all("Dbxref"), attributes.all("db_xref")) {
		for reference := range strings.SplitSeq(list, ",") {
			database, id, _ := strings.Cut(reference, ":")
			if entrezDatabases.has(database) {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// firstPlacement returns the earlier gene of which this one is a copy, on Y or on an alternate locus; or else itself.
// A copy has the same symbol, and the same Entrez id or the same id but for _PAR_Y.
func (a *Annotation) firstPlacement(gene int, entrez []string) int {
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
