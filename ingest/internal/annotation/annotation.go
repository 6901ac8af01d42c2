// Package annotation reads the symbols and places of genes from GTF, GFF3 or a table, and finds a gene by any name.
package annotation

import (
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/gff"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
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
		err = a.readGFF(s, options.Encoding)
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

// Find looks up a name as a whole, and failing that each of its parts between bars.
func (a *Catalog) Find(id string) (Gene, bool) {
	gene, found := a.lookUp(id)
	parts := strings.Split(strings.TrimSuffix(id, "_PAR_Y"), "|")
	for _, part := range parts {
		// In SYMBOL|7157 the number is Entrez's, but not in longer names.
		mayBeLength := len(parts) > 2 && celltext.IsWhole(part)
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
