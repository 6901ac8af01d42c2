package ingest

import (
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A GeneSet is a named list of gene ids.
type GeneSet struct {
	Name, Description string
	Genes             []string // Each once, sorted.
}

// ReadGeneSets reads a GMT file. Each line has a name, a description and the genes, separated by tabs.
func ReadGeneSets(path string, options Options) ([]GeneSet, File, error) {
	s, err := source.Open(options.context(), path, new(remarks.Log))
	if err != nil {
		return nil, File{}, err
	}
	defer s.Close()
	s.File.Format = "GMT"
	lines, err := delimited.NewLineReader(s, options.Encoding)
	if err != nil {
		return nil, File{}, err
	}
	var sets []GeneSet
	err = lines.Each(func(l delimited.Line) error {
		cells := lines.Split(l.Text, '\t')
		if celltext.CountFilled(cells) < 2 && l.IsComment() {
			return nil
		}
		if len(sets) == 1 && describesSet(cells[0]) {
			return s.Errorf("line %d holds descriptions, so its sets are in columns (GMX); "+
				"transpose it, so that each set is a line (GMT)", l.Number)
		}
		if len(cells) < 2 || cells[0] == "" {
			return s.Errorf("line %d is no gene set; "+
				"GMT has a name, a description and then the genes, separated by tabs", l.Number)
		}
		genes := slices.DeleteFunc(cells[2:], func(id string) bool { return id == "" })
		slices.Sort(genes)
		sets = append(sets, GeneSet{Name: cells[0], Description: cells[1], Genes: slices.Compact(genes)})
		return nil
	})
	if err == nil {
		err = checkSetsAreRows(s, sets)
	}
	if err == nil {
		err = s.Finish()
	}
	return sets, File(s.File), err
}

// describesSet recognises the usual descriptions of a set, which are never its name: na, and a web address.
func describesSet(cell string) bool {
	return strings.EqualFold(cell, "na") || strings.HasPrefix(cell, "http://") || strings.HasPrefix(cell, "https://")
}

// checkSetsAreRows refuses a table with a row for each set and gene, as clusterProfiler and msigdbr have them.
func checkSetsAreRows(s *source.Source, sets []GeneSet) error {
	setNames := make([]string, len(sets))
	members := 0
	for i, set := range sets {
		setNames[i] = set.Name
		members += len(set.Genes)
	}
	const advice = "GMT has one line for each set, with its name, a description and then all its genes"
	switch {
	case len(sets) == 0:
		return s.Errorf("it has no gene sets")
	case members == 0:
		return s.Errorf("no line has more than two cells, so no set has genes; %s", advice)
	case !celltext.MostlyDistinct(setNames) && len(sets) > 2:
		return s.Errorf("most of its lines repeat a name, such as %s; %s",
			words.Examples(names.Repeated(setNames)), advice)
	}
	return nil
}
