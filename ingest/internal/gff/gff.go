// Package gff reads the lines of GTF and GFF3, for the packages that make genes and transcripts of them.
package gff

import (
	"bytes"
	"errors"
	"io"
	"net/url"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/biogo/biogo/io/featio/gff"
	"github.com/biogo/biogo/seq"

	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
)

// A line has nine columns: chromosome, source, kind of feature, start, end, score, strand, frame and attributes.
const (
	kindColumn       = 2
	strandColumn     = 6
	attributesColumn = 8
	columnCount      = 9
)

// featureLine matches the first eight columns of any line of a text.
var featureLine = regexp.MustCompile(`(?m)(^|\r)[^\t\n]+\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]+\t[-+.?]\t[.012]\t`)

// Recognise recognises GTF and GFF3 by a line of features, or by the declaration that starts GFF3.
func Recognise(s *source.Source) bool {
	head := bytes.ReplaceAll(s.Peek(source.LongestPeek), []byte{0}, nil) // Without the zeros of UTF-16.
	return featureLine.Match(head) || bytes.Contains(head[:min(len(head), 32)], []byte("##gff-version"))
}

// IsFeatureLine reports whether a line of text is one of GTF or GFF3.
func IsFeatureLine(text []byte) bool { return featureLine.Match(text) }

// A Feature is a line of the file. Most are passed over, so its attributes and its locus are read on demand.
type Feature struct {
	Kind   string // Such as gene, mRNA or exon.
	IsGFF3 bool   // Its attributes are written as GFF3 has them.

	columns [][]byte
	line    int
	file    *openFile
}

// A openFile is what its features share. biogo parses the eight fixed columns.
// It rejects GENCODE's ## lines and GFF3's attributes, so those never reach it.
type openFile struct {
	source      *source.Source
	lines       *delimited.LineReader
	parser      *gff.Reader
	parserInput bytes.Buffer
}

// EachFeature visits the features of a file, up to where the sequences of GFF3 begin.
func EachFeature(s *source.Source, encoding string, visit func(Feature) error) error {
	s.File.Format = "GTF"
	lines, err := delimited.NewLineReader(s, encoding)
	if err != nil {
		return err
	}
	file := &openFile{source: s, lines: lines}
	file.parser = gff.NewReader(&file.parserInput)
	err = lines.Each(func(l delimited.Line) error {
		if bytes.HasPrefix(l.Text, []byte("##FASTA")) {
			return io.EOF
		}
		if l.Text[0] == '#' {
			return nil
		}
		columns := bytes.SplitN(l.Text, []byte{'\t'}, columnCount+1)
		if len(columns) < columnCount {
			return s.Errorf("line %d has %d columns, but GTF and GFF3 have 9; the file may be truncated",
				l.Number, len(columns))
		}
		kind, gff3 := string(columns[kindColumn]), isGFF3(columns[attributesColumn])
		return visit(Feature{Kind: kind, IsGFF3: gff3, columns: columns, line: l.Number, file: file})
	})
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// Attributes returns the feature's last column.
func (f Feature) Attributes() Attributes {
	return Attributes{text: f.file.lines.Decode(f.columns[attributesColumn]), gff3: f.IsGFF3}
}

// A Locus is where a feature lies.
type Locus struct {
	Chromosome string
	Start, End int    // From 1, both included.
	Strand     string // "+", "-" or empty.
}

var strandSigns = map[seq.Strand]string{seq.Plus: "+", seq.Minus: "-"}

// Locus reads the first eight columns, and refuses any that is not valid.
func (f Feature) Locus() (Locus, error) {
	f.columns[0] = []byte(f.file.lines.Decode(f.columns[0]))
	if string(f.columns[strandColumn]) == "?" { // GFF3's unknown strand.
		f.columns[strandColumn] = []byte(".")
	}
	f.file.parserInput.Write(bytes.Join(f.columns[:attributesColumn], []byte{'\t'}))
	f.file.parserInput.WriteByte('\n')
	var parsed *gff.Feature // Its start counts from 0.
	err := f.file.source.Guard(func() error {
		feature, err := f.file.parser.Read()
		parsed, _ = feature.(*gff.Feature)
		return err
	})
	if err != nil || parsed == nil || parsed.FeatStart < 0 || parsed.FeatStart >= parsed.FeatEnd {
		return Locus{}, f.file.source.Errorf("line %d: the start, end, score, strand or frame is not valid", f.line)
	}
	return Locus{parsed.SeqName, parsed.FeatStart + 1, parsed.FeatEnd, strandSigns[parsed.FeatStrand]}, nil
}

// Attributes are the last column of a line: key "value"; … in GTF, and key=value;… in GFF3.
type Attributes struct {
	text string
	gff3 bool
}

// isGFF3 tells GFF3's attributes from GTF's, by what follows the first key.
func isGFF3(attributes []byte) bool {
	attributes = bytes.TrimLeft(attributes, " ")
	keyEnd := bytes.IndexAny(attributes, "= ")
	return keyEnd >= 0 && attributes[keyEnd] == '='
}

// Get returns the value of the first of the keys that the list has, or "".
func (l Attributes) Get(keys ...string) string {
	for _, key := range keys {
		if values := l.All(key); len(values) > 0 {
			return values[0]
		}
	}
	return ""
}

// All returns every value of a key, which GTF may repeat.
func (l Attributes) All(key string) []string {
	var values []string
	for rest := l.text; strings.Contains(rest, key); {
		var attribute string
		attribute, rest = l.cut(rest)
		if value, ok := l.valueOf(attribute, key); ok {
			values = append(values, value)
		}
	}
	return values
}

// valueOf returns an attribute's value if it has the given key. GFF3 escapes characters as URLs do.
func (l Attributes) valueOf(attribute, key string) (string, bool) {
	afterKey, ok := strings.CutPrefix(strings.TrimSpace(attribute), key)
	if !ok {
		return "", false
	}
	if !l.gff3 {
		return strings.Trim(afterKey, ` "`), strings.HasPrefix(afterKey, " ")
	}
	escaped, ok := strings.CutPrefix(afterKey, "=")
	if !ok {
		return "", false
	}
	value, err := url.PathUnescape(escaped)
	if err != nil || !utf8.ValidString(value) {
		return escaped, true
	}
	return value, true
}

// cut splits off the first attribute. In GTF a semicolon within quotes is text.
func (l Attributes) cut(text string) (attribute, rest string) {
	quoted := false
	for i := range len(text) {
		switch {
		case text[i] == '"' && !l.gff3:
			quoted = !quoted
		case text[i] == ';' && !quoted:
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}
