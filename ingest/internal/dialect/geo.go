package dialect

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A GEO series matrix has lines that describe the series and then the
// samples, each starting with "!", and then a table between these two lines.
const (
	geoBegin = "!series_matrix_table_begin"
	geoEnd   = "!series_matrix_table_end"
)

func isGEO(start delimited.Start) bool {
	first := start.Lines[0]
	return first.StartsWith("!Series_") || first.StartsWith("!Sample_") || first.StartsWith(geoBegin)
}

// openGEO reads the header of a GEO series matrix, and makes a sample sheet of it.
func openGEO(g *grid.Grid, text *delimited.Rows) error {
	g.Source.File.Format = "GEO series matrix"
	sampleLines, err := readGEOSampleLines(g.Source, text)
	if err != nil {
		return err
	}
	text.IsClosingLine = func(l delimited.Line) bool { return l.StartsWith(geoEnd) }
	g.WhyNoRows = g.Source.Errorf("this GEO series matrix describes its samples but has no table of values. " +
		"That is usual for sequencing studies, whose counts GEO keeps among the supplementary files: " +
		"fetch those as the matrix, and give this file as --samples")

	header, err := text.NextRecord()
	switch {
	case errors.Is(err, io.EOF):
		return g.Source.Errorf("this GEO file ends where its table should begin; fetch the series matrix again")
	case err != nil:
		return err
	case text.ClosesTable(header):
		return g.WhyNoRows
	}
	g.Names = text.Split(header)
	g.LabelColumn = 0
	g.FirstSample = 1
	fields, err := geoFields(g.Source, text, sampleLines, celltext.CountFilled(g.Names[1:]))
	if err != nil {
		return err
	}
	g.Sheet = geoSheet(g.Names[1:], inTableOrder(fields, g.Names[1:]))

	// See that the first row can be read, and put it back.
	first, err := text.NextRecord()
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err == nil {
		text.Lines.Unread(first)
	}
	return err
}

// inTableOrder puts the header's cells in the order of the table's columns, which someone may have sorted.
// If the header's accessions are not the columns' names, the two can only be paired by position.
func inTableOrder(fields []grid.Column, samples []string) []grid.Column {
	accessions := slices.IndexFunc(fields, func(field grid.Column) bool { return field.Name == "geo_accession" })
	if accessions == none {
		return fields
	}
	order := names.Samples(samples[:celltext.CountFilled(samples)], fields[accessions].Values)
	if slices.Contains(order, none) {
		return fields
	}
	ordered := make([]grid.Column, len(fields))
	for i, field := range fields {
		padded := slices.Concat(field.Values, make([]string, len(samples))) // A line may end early.
		ordered[i] = grid.Column{Name: field.Name, Values: series.Pick(padded, order)}
	}
	return ordered
}

// geoSheet makes a column of each sample field, and of each key among the characteristics.
func geoSheet(samples []string, fields []grid.Column) *grid.Table {
	sheet := &grid.Table{Columns: []grid.Column{{Name: "sample", Values: samples}}}
	for _, field := range fields {
		for sample, cell := range field.Values[:min(len(field.Values), len(samples))] {
			if cell != "" {
				name, value := geoEntry(field.Name, cell)
				setGEOCell(sheet, name, sample, value)
			}
		}
	}
	return sheet
}

// geoEntry returns the column and the value that a cell stands for. A
// characteristic such as "age: 4" goes under age, or age_ch2 for a second channel.
func geoEntry(field, cell string) (name, value string) {
	channel, isCharacteristic := strings.CutPrefix(field, "characteristics")
	key, value, hasKey := strings.Cut(cell, ":")
	switch {
	case !isCharacteristic || !hasKey:
		return field, cell
	case channel == "_ch1":
		return celltext.Trim(key), celltext.Trim(value)
	}
	return celltext.Trim(key) + channel, celltext.Trim(value)
}

// setGEOCell puts a value in the first of the columns name, name_2, name_3 … that is still empty for the sample.
func setGEOCell(sheet *grid.Table, name string, sample int, value string) {
	candidate := name
	for suffix := 2; ; suffix++ {
		column := slices.IndexFunc(sheet.Columns, func(c grid.Column) bool { return c.Name == candidate })
		if column == none {
			column = len(sheet.Columns)
			sheet.Columns = append(sheet.Columns, grid.Column{Name: candidate, Values: make([]string, sheet.Rows())})
		}
		cells := sheet.Columns[column].Values
		if cells[sample] == "" {
			cells[sample] = value
			return
		}
		candidate = fmt.Sprintf("%s_%d", name, suffix)
	}
}

// GEO puts quotes around what a submitter typed, and escapes nothing. So a cell of its
// header may hold quotes, tabs and line breaks, and only the number of samples shows how to cut a line.

// geoFieldStart tells a line such as !Series_title from the rest of a cell that happens to start with !.
var geoFieldStart = regexp.MustCompile(`^"*![A-Za-z]+_`)

// readGEOSampleLines reads up to the table. It returns the lines that describe the samples, each whole again if a
// line break in a cell had cut it.
func readGEOSampleLines(s *source.Source, text *delimited.Rows) ([]delimited.Line, error) {
	head, err := text.Lines.Head()
	if err != nil {
		return nil, err
	}
	if bytes.ContainsRune(head[0].Text, '\t') { // Long descriptions can mislead the search for the delimiter.
		text.Delimiter = '\t'
	}
	var described []delimited.Line
	inSampleLine := false
	for {
		next, err := text.Lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, s.Errorf("this GEO file ends before its table begins; fetch the series matrix again")
		case err != nil:
			return nil, err
		case next.StartsWith(geoBegin):
			return described, nil
		case next.StartsWith("!Sample_"):
			next.Text = slices.Clip(next.Text) // So that appending makes a copy.
			described = append(described, next)
			inSampleLine = true
		case geoFieldStart.Match(next.Text):
			inSampleLine = false
		case next.IsBlank() && !bytes.ContainsRune(next.Text, '"'):
		case inSampleLine:
			last := &described[len(described)-1]
			last.Text = append(append(last.Text, ' '), next.Text...)
		}
	}
}

// geoFields returns each line's name without "!Sample_", and its cell for each of so many samples.
func geoFields(s *source.Source, text *delimited.Rows, lines []delimited.Line, samples int) ([]grid.Column, error) {
	var fields []grid.Column
	for _, each := range lines {
		cells := cutGEOLine(text, each, 1+samples)
		if cells == nil {
			return nil, s.Errorf("line %d does not have one value for each of the %s, so they cannot be "+
				"told apart; look for a stray tab or quotation mark, or remove the line",
				each.Number, words.Count(samples, "sample"))
		}
		for i, cell := range cells {
			cells[i] = celltext.Trim(strings.Map(controlToSpace, cell))
		}
		fields = append(fields, grid.Column{Name: strings.TrimPrefix(cells[0], "!Sample_"), Values: cells[1:]})
	}
	return fields, nil
}

// cutGEOLine cuts a line into so many cells, or returns nil. A line that a spreadsheet has saved may have fewer.
func cutGEOLine(text *delimited.Rows, l delimited.Line, width int) []string {
	usual := text.Split(l)
	for len(usual) > width && usual[len(usual)-1] == "" {
		usual = usual[:len(usual)-1]
	}
	keepsQuote := func(cell string) bool { return strings.HasPrefix(cell, `"`) || strings.HasSuffix(cell, `"`) }
	if len(usual) == width && !slices.ContainsFunc(usual, keepsQuote) {
		return usual
	}
	delimiter := string(rune(text.Delimiter))
	name, values, _ := strings.Cut(celltext.Trim(text.Lines.Decode(l.Text)), delimiter)
	for _, separator := range []string{`"` + delimiter + `"`, delimiter} {
		cells := slices.Concat([]string{name}, strings.Split(values, separator))
		if len(cells) != width {
			continue
		}
		for i, cell := range cells {
			cells[i] = strings.Trim(cell, `" `)
		}
		return cells
	}
	asGEOWrites := strings.HasPrefix(values, `"`) && strings.HasSuffix(values, `"`)
	if len(usual) == width || len(usual) < width && !asGEOWrites {
		return usual
	}
	return nil
}

func controlToSpace(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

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
