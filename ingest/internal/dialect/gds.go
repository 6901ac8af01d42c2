package dialect

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
)

// A GEO DataSet in SOFT format has lines of "key = value", some of which put
// the samples into subsets, and then a table between these two lines.
const (
	gdsBegin = "!dataset_table_begin"
	gdsEnd   = "!dataset_table_end"
)

func isGDS(start delimited.Start) bool {
	return slices.ContainsFunc(start.Lines, func(l delimited.Line) bool { return l.StartsWith("^DATASET") })
}

// A gdsSubset is the samples that share a level of a variable.
type gdsSubset struct {
	variable, level string
	samples         []string
}

// openGDS reads the header of a GEO DataSet, and makes a sample sheet of its subsets.
func openGDS(g *grid.Grid, text *delimited.Rows) error {
	g.Source.File.Format = "GEO DataSet"
	text.Delimiter = '\t'
	subsets, header, err := readGDSHeader(text)
	if errors.Is(err, io.EOF) {
		return g.Source.Errorf("this GEO DataSet ends before its table begins; fetch it again")
	}
	if err != nil {
		return err
	}
	text.IsClosingLine = func(l delimited.Line) bool { return l.StartsWith(gdsEnd) }
	g.Names = text.Split(header)
	g.LabelColumn = 0
	if len(subsets) > 0 {
		g.Sheet = gdsSheet(g.Names, subsets)
	}
	return nil
}

// readGDSHeader reads the subsets, and the line that names the table's columns.
func readGDSHeader(text *delimited.Rows) (subsets []*gdsSubset, header delimited.Line, err error) {
	current := new(gdsSubset)
	for {
		next, err := text.Lines.Next()
		if err != nil {
			return nil, header, err
		}
		key, value, _ := strings.Cut(text.Lines.Decode(next.Text), "=")
		switch celltext.Trim(key) {
		case gdsBegin:
			header, err = text.NextRecord()
			return subsets, header, err
		case "^SUBSET":
			current = new(gdsSubset)
			subsets = append(subsets, current)
		case "!subset_type":
			current.variable = celltext.Trim(value)
		case "!subset_description":
			current.level = celltext.Trim(value)
		case "!subset_sample_id":
			current.samples = append(current.samples, strings.Fields(strings.ReplaceAll(value, ",", " "))...)
		}
	}
}

// gdsSheet has a row for each of the table's columns that is a GEO sample or is in a subset.
func gdsSheet(columns []string, subsets []*gdsSubset) *grid.Table {
	samples := slices.DeleteFunc(slices.Clone(columns), func(name string) bool {
		hasSample := func(subset *gdsSubset) bool { return slices.Contains(subset.samples, name) }
		return !strings.HasPrefix(name, "GSM") && !slices.ContainsFunc(subsets, hasSample)
	})
	sheet := &grid.Table{Columns: []grid.Column{{Name: "sample", Values: samples}}}
	for _, subset := range subsets {
		for row, sample := range samples {
			if slices.Contains(subset.samples, sample) {
				setGEOCell(sheet, subset.variable, row, subset.level)
			}
		}
	}
	return sheet
}
