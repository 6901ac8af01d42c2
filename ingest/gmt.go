package ingest

import (
	"bytes"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A GeneSet is a named list of gene ids.
type GeneSet struct {
	Name, Description string
	Genes             []string // Each once, sorted.
}

// ReadGeneSets reads a GMT file. Each line has a name, a description and the genes, separated by tabs.
func ReadGeneSets(path string, options Options) ([]GeneSet, File, error) {
	s, err := openSource(options.context(), path, new(Remarks))
	if err != nil {
		return nil, File{}, err
	}
	defer s.close()
	s.file.Format = "GMT"
	lines, err := newLineReader(s, options.Encoding)
	if err != nil {
		return nil, File{}, err
	}
	var sets []GeneSet
	err = lines.each(func(l line) error {
		cells := lines.split(l.text, '\t')
		if len(cells) < 2 && l.isComment() {
			return nil
		}
		if len(cells) < 2 || cells[0] == "" {
			return s.errorf("line %d is no gene set; "+
				"GMT has a name, a description and then the genes, separated by tabs", l.number)
		}
		genes := slices.DeleteFunc(cells[2:], func(id string) bool { return id == "" })
		slices.Sort(genes)
		sets = append(sets, GeneSet{Name: cells[0], Description: cells[1], Genes: slices.Compact(genes)})
		return nil
	})
	if err == nil && len(sets) == 0 {
		err = s.errorf("it has no gene sets")
	}
	if err == nil {
		err = s.finish()
	}
	return sets, s.file, err
}

// isGMTForMatrix recognises gene sets that are given as a matrix: among
// many lines with tabs, not even a quarter have the same number of them.
func isGMTForMatrix(start textStart) bool {
	if !start.purpose.matrix || start.delimiter != '\t' || len(start.lines) <= 20 {
		return false
	}
	widths := make([]int, len(start.lines))
	for i, each := range start.lines {
		widths[i] = bytes.Count(each.text, []byte{'\t'}) + 1
	}
	withTabs := len(widths) - series.Count(widths, 1)
	alike := series.Count(widths, commonestWidth(widths))
	return 4*alike < withTabs
}
