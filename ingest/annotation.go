package ingest

import (
	"github.com/gxpipe/gxpipe/ingest/internal/annotation"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
)

// A Gene is what an annotation says of one gene. Any field may be empty.
type Gene struct {
	Symbol, Biotype, Chromosome string
	Start, End                  int    // From 1, both included; 0 if unknown.
	Strand                      string // "+", "-" or empty.
}

// An Annotation describes genes.
type Annotation struct {
	File File
	Remarks

	index annotation.Catalog
}

// ReadAnnotation reads GTF or GFF3, or a table with a column of ids and any of
// symbol, biotype, chromosome, start, end and strand. [Annotation.For] finds that column from a matrix's ids.
func ReadAnnotation(path string, options Options) (*Annotation, error) {
	a := new(Annotation)
	s, err := source.Open(options.context(), path, a.log())
	if err != nil {
		return nil, err
	}
	defer s.Close()
	a.index, err = annotation.Read(s, options.decoding())
	a.File = File(s.File)
	return a, err
}

// For returns the annotation as it applies to a matrix with the given ids. A table is then keyed on the column that
// fits them best, wherever that stands. GTF and GFF3 say themselves what their ids are, and stay as they are.
func (a *Annotation) For(ids []string) *Annotation {
	keyed := &Annotation{File: a.File}
	keyed.log().Add(*a.log())
	keyed.index = a.index.For(ids, a.File.name(), keyed.log())
	return keyed
}

// Find looks up an id, with or without its version; failing that, a symbol, a transcript or another name that only
// one gene has. Of a name such as ID|SYMBOL that is not known as a whole, it takes the first part that is.
func (a *Annotation) Find(id string) (Gene, bool) {
	gene, found := a.index.Find(id)
	return Gene(gene), found
}

// IDs returns the ids of the genes, which the caller must not change.
func (a *Annotation) IDs() []string { return a.index.IDs() }

// Names returns a column for each kind of name that the annotation has beside the symbol, with a value for each of
// a matrix's ids; call [Annotation.For] first. A value is "" if it is unknown, or if the rows of its id disagree.
// A table gives its columns that could name genes. GTF and GFF3 give gene_id and, if they have any, entrez_id.
func (a *Annotation) Names(ids []string) []Column {
	var columns []Column
	for _, column := range a.index.Names(ids) {
		columns = append(columns, Column(column))
	}
	return columns
}
