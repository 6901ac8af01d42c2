package ingest

import (
	"slices"
	"strings"
)

// A GeneSet is a named list of gene ids.
type GeneSet struct {
	Name, Description string
	Genes             []string // Each once.
}

// ReadGeneSets reads a GMT file. Each line has a name, a description and the genes, separated by tabs.
func ReadGeneSets(path string, opt Options) ([]GeneSet, File, error) {
	s, err := openSource(path, new(Remarks))
	if err != nil {
		return nil, File{}, err
	}
	defer s.close()
	s.Format = "GMT"
	lines, err := newLineReader(s, opt.Encoding)
	if err != nil {
		return nil, File{}, err
	}
	var sets []GeneSet
	err = lines.each(func(l line) error {
		cells := lines.split(l.text, '\t')
		if len(cells) < 2 && comment(l.text) {
			return nil
		}
		if len(cells) < 2 || cells[0] == "" {
			return s.errorf("line %d is no gene set; GMT has a name, a description and then the genes, separated by tabs", l.number)
		}
		genes := slices.DeleteFunc(cells[2:], func(id string) bool { return id == "" })
		slices.SortFunc(genes, strings.Compare)
		sets = append(sets, GeneSet{cells[0], cells[1], slices.Compact(genes)})
		return nil
	})
	if err == nil && len(sets) == 0 {
		err = s.errorf("it has no gene sets")
	}
	if err == nil {
		err = s.finish()
	}
	return sets, s.File, err
}
