package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/url"
	"strings"

	"github.com/biogo/biogo/io/featio/gff"
	"github.com/biogo/biogo/seq"
)

// readGFF reads GTF or GFF3. biogo parses the eight fixed columns. It rejects
// GENCODE's ## lines and GFF3's attributes, so those never reach it.
func (a *Annotation) readGFF(s *source, opt Options) error {
	s.Format = "GTF"
	lines, err := newLineReader(s, opt.Encoding)
	if err != nil {
		return err
	}
	var fixed bytes.Buffer
	features := gff.NewReader(&fixed)
	declared := map[int]bool{} // Genes that have a line of their own.
	err = lines.each(func(l line) error {
		if bytes.HasPrefix(l.text, []byte("##FASTA")) {
			return io.EOF
		} else if l.text[0] == '#' {
			return nil
		}
		columns := bytes.SplitN(l.text, []byte{'\t'}, 10)
		if len(columns) < 9 {
			return s.errorf("line %d has %d columns, but GTF and GFF3 have 9; the file may be truncated", l.number, len(columns))
		}
		kind := string(columns[2])
		isGene := kind == "gene" || kind == "pseudogene" || strings.HasSuffix(kind, "_gene")
		gff3 := isGFF3(columns[8])
		if gff3 && !isGene {
			return nil
		}
		attributes := attributeList{lines.decode(columns[8]), gff3}
		id := attributes.get("gene_id")
		if gff3 {
			s.Format, id = "GFF3", cmp.Or(attributes.get("ID"), id)
		}
		if id == "" {
			return nil
		}
		i, isNew := a.gene(id)
		if declared[i] {
			return nil
		}
		if string(columns[6]) == "?" {
			columns[6] = []byte(".")
		}
		fixed.Write(append(bytes.Join(columns[:8], []byte{'\t'}), '\n'))
		var f *gff.Feature
		if s.guard(func() error {
			read, err := features.Read()
			f, _ = read.(*gff.Feature)
			return err
		}) != nil || f == nil || f.FeatStart < 0 || f.FeatEnd <= f.FeatStart {
			return s.errorf("line %d: the start, end, score, strand or frame is not valid", l.number)
		}
		if declared[i] = isGene; isNew || isGene {
			a.describe(i, f, attributes)
		} else if gene := &a.genes[i]; gene.Chromosome == f.SeqName { // A gene with no line of its own spans its parts.
			gene.Start, gene.End = min(gene.Start, f.FeatStart+1), max(gene.End, f.FeatEnd)
		}
		return nil
	})
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (a *Annotation) describe(i int, f *gff.Feature, attributes attributeList) {
	a.genes[i] = Gene{
		Symbol:     strings.Clone(attributes.get("gene_name", "Name", "gene")),
		Biotype:    strings.Clone(attributes.get("gene_biotype", "gene_type", "biotype")),
		Chromosome: f.SeqName, Start: f.FeatStart + 1, End: f.FeatEnd,
		Strand: map[seq.Strand]string{seq.Plus: "+", seq.Minus: "-"}[f.FeatStrand],
	}
	for _, name := range []string{a.genes[i].Symbol, attributes.get("gene_id"), attributes.get("locus_tag"), strings.TrimPrefix(strings.TrimPrefix(a.ids[i], "gene:"), "gene-")} {
		link(a.alias, name, i)
	}
	for reference := range strings.SplitSeq(attributes.get("Dbxref", "db_xref"), ",") {
		if entrez, ok := strings.CutPrefix(reference, "GeneID:"); ok {
			link(a.alias, entrez, i)
		}
	}
}

// isGFF3 tells GFF3's key=value from GTF's key "value".
func isGFF3(attributes []byte) bool {
	attributes = bytes.TrimLeft(attributes, " ")
	at := bytes.IndexAny(attributes, "= ")
	return at >= 0 && attributes[at] == '='
}

type attributeList struct {
	text string
	gff3 bool
}

// get returns the value of the first of the keys that the list has.
func (l attributeList) get(keys ...string) string {
	for _, key := range keys {
		for rest := l.text; rest != ""; {
			var pair string
			pair, rest = l.cut(rest)
			value, ok := strings.CutPrefix(strings.TrimSpace(pair), key)
			switch {
			case !ok || value == "":
			case l.gff3 && value[0] == '=':
				if plain, err := url.PathUnescape(value[1:]); err == nil {
					return plain
				}
				return value[1:]
			case !l.gff3 && value[0] == ' ':
				return strings.Trim(value, ` "`)
			}
		}
	}
	return ""
}

// cut splits off the first attribute. In GTF a semicolon within quotes is text.
func (l attributeList) cut(s string) (pair, rest string) {
	quoted := false
	for i := range len(s) {
		if quoted = quoted != (s[i] == '"' && !l.gff3); s[i] == ';' && !quoted {
			return s[:i], s[i+1:]
		}
	}
	return s, ""
}
