package ingest

import (
	"errors"
	"io"
	"slices"
	"strings"
)

// A GEO DataSet in SOFT format has lines of "key = value", some of which put
// the samples into subsets, and then a table between these two lines.
const (
	gdsBegin = "!dataset_table_begin"
	gdsEnd   = "!dataset_table_end"
)

func isGDS(start textStart) bool {
	return slices.ContainsFunc(start.lines, func(l line) bool { return l.startsWith("^DATASET") })
}

// A gdsSubset is the samples that share a level of a variable.
type gdsSubset struct {
	variable, level string
	samples         []string
}

// openGDS reads the header of a GEO DataSet, and makes a sample sheet of its subsets.
func openGDS(g *grid, text *textRows) error {
	g.source.file.Format = "GEO DataSet"
	text.delimiter = '\t'
	subsets, err := readGDSSubsets(text)
	var header line
	if err == nil {
		header, err = text.nextRecord()
	}
	if errors.Is(err, io.EOF) {
		return g.source.errorf("this GEO DataSet ends before its table begins; fetch it again")
	}
	if err != nil {
		return err
	}
	text.isClosingLine = func(l line) bool { return l.startsWith(gdsEnd) }
	g.names = text.split(header)
	g.labelColumn = 0
	if len(subsets) > 0 {
		g.sheet = gdsSheet(g.source.file, g.names, subsets)
	}
	return nil
}

// readGDSSubsets reads up to the table.
func readGDSSubsets(text *textRows) ([]*gdsSubset, error) {
	var subsets []*gdsSubset
	current := new(gdsSubset)
	for {
		next, err := text.lines.next()
		if err != nil {
			return nil, err
		}
		key, value, _ := strings.Cut(text.lines.decode(next.text), "=")
		switch trim(key) {
		case gdsBegin:
			return subsets, nil
		case "^SUBSET":
			current = new(gdsSubset)
			subsets = append(subsets, current)
		case "!subset_type":
			current.variable = trim(value)
		case "!subset_description":
			current.level = trim(value)
		case "!subset_sample_id":
			current.samples = append(current.samples, strings.Fields(strings.ReplaceAll(value, ",", " "))...)
		}
	}
}

// gdsSheet has a row for each of the table's columns that is a GEO sample or is in a subset.
func gdsSheet(file File, columns []string, subsets []*gdsSubset) *Table {
	samples := slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		hasSample := func(subset *gdsSubset) bool { return slices.Contains(subset.samples, name) }
		return !strings.HasPrefix(name, "GSM") && !slices.ContainsFunc(subsets, hasSample)
	})
	sheet := &Table{File: file, Columns: []Column{{Name: "sample", Values: samples}}}
	for _, subset := range subsets {
		for row, sample := range samples {
			if slices.Contains(subset.samples, sample) {
				setGEOCell(sheet, subset.variable, row, subset.level)
			}
		}
	}
	return sheet
}
