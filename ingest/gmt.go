package ingest

import (
	"bytes"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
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
		if countFilled(cells) < 2 && l.isComment() {
			return nil
		}
		if len(sets) == 1 && describesSet(cells[0]) {
			return s.errorf("line %d holds descriptions, so its sets are in columns (GMX); "+
				"transpose it, so that each set is a line (GMT)", l.number)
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
	if err == nil {
		err = checkSetsAreRows(s, sets)
	}
	if err == nil {
		err = s.finish()
	}
	return sets, s.file, err
}

// describesSet recognises the usual descriptions of a set, which are never its name: na, and a web address.
func describesSet(cell string) bool {
	return strings.EqualFold(cell, "na") || strings.HasPrefix(cell, "http://") || strings.HasPrefix(cell, "https://")
}

// checkSetsAreRows refuses a table with a row for each set and gene, as clusterProfiler and msigdbr have them.
func checkSetsAreRows(s *source, sets []GeneSet) error {
	setNames := make([]string, len(sets))
	members := 0
	for i, set := range sets {
		setNames[i] = set.Name
		members += len(set.Genes)
	}
	const advice = "GMT has one line for each set, with its name, a description and then all its genes"
	switch {
	case len(sets) == 0:
		return s.errorf("it has no gene sets")
	case members == 0:
		return s.errorf("no line has more than two cells, so no set has genes; %s", advice)
	case !mostlyDistinct(setNames) && len(sets) > 2:
		return s.errorf("most of its lines repeat a name, such as %s; %s",
			words.Examples(names.Repeated(setNames)), advice)
	}
	return nil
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
