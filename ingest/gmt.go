package ingest

import (
	"github.com/gxpipe/gxpipe/ingest/internal/genesets"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// A GeneSet is a named list of gene ids.
type GeneSet struct {
	Name, Description string
	Genes             []string // Each once, sorted.
}

// ReadGeneSets reads GMT, with or without weights; GMX; or a table with a row for each set and gene.
// The File's Format says which, in words that complete "it was read as". Of two sets with one name, the second
// becomes "name (2)". A GMT line's second cell is always the Description, though in some files it is a gene.
func ReadGeneSets(path string, options Options) ([]GeneSet, File, error) {
	s, err := source.Open(options.context(), path, new(remarks.Log))
	if err != nil {
		return nil, File{}, err
	}
	defer s.Close()
	read, err := genesets.Read(s, options.decoding())
	var sets []GeneSet
	for _, set := range read {
		sets = append(sets, GeneSet(set))
	}
	return sets, File(s.File), err
}
