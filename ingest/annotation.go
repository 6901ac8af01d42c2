package ingest

import (
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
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

	genes []Gene
	ids   []string    // Of GTF and GFF3, one for each gene. Of a table, those of its key column.
	keys  []keyColumn // Of a table: the columns that might hold the ids.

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

// ReadAnnotation reads GTF or GFF3, or a table with a column of ids and any of
// symbol, biotype, chromosome, start, end and strand. [Annotation.For] finds that column from a matrix's ids.
func ReadAnnotation(path string, options Options) (*Annotation, error) {
	a := &Annotation{byID: map[string]int{}, byUnversioned: geneIndex{}, byAlias: geneIndex{}}
	a.byTranscript = geneIndex{}
	s, err := openSource(options.context(), path, &a.Remarks)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if isGFF(s) {
		err = a.readGFF(s, options)
	} else {
		err = a.readTable(s, options)
	}
	if err == nil && len(a.genes) == 0 {
		err = s.errorf("it describes no genes")
	}
	if err == nil {
		err = s.finish()
	}
	a.File = s.file
	return a, err
}

// Find looks up an id, with or without its version; failing that, a symbol, a transcript or another name that only
// one gene has. Of a name such as ID|SYMBOL that is not known as a whole, it takes the first part that is.
func (a *Annotation) Find(id string) (Gene, bool) {
	gene, found := a.lookUp(id)
	parts := strings.Split(strings.TrimSuffix(id, "_PAR_Y"), "|")
	for _, part := range parts {
		mayBeLength := len(parts) > 2 && isWhole(part) // In SYMBOL|7157 the number is Entrez's, but not in longer names.
		if !found && part != id && !mayBeLength {
			gene, found = a.lookUp(part)
		}
	}
	if !found || gene == none {
		return Gene{}, false
	}
	return a.genes[gene], true
}

// lookUp returns the index of the gene with a name, which is none if several have it.
func (a *Annotation) lookUp(name string) (gene int, found bool) {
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
func (a *Annotation) IDs() []string { return a.ids }

// findOrAdd returns the index of the gene with an id, which it adds if it is new.
func (a *Annotation) findOrAdd(id string) (gene int, isNew bool) {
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
