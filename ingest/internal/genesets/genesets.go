// Package genesets reads sets of genes: a line for each (GMT), a column for each (GMX),
// or a table with a row for each set and gene. layout.go tells them apart.
package genesets

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/columnar"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/ingest/internal/workbook"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// A Set converts to the public ingest.GeneSet.
type Set struct {
	Name, Description string
	Genes             []string
}

// A file holds rows, and cuts them into cells only when asked, since a table may have millions.
type file struct {
	source   *source.Source
	rows     int
	cells    func(row int) []string
	place    func(row int) string // For messages.
	isTabbed bool                 // It is text with tabs, as GMT must be.
}

// Read reads a source to its end, and records in its File how it was read.
func Read(s *source.Source, options grid.Options) ([]Set, error) {
	open := openText
	if columnar.IsParquet(s) || columnar.IsArrow(s) || workbook.Recognise(s) {
		open = openBinary
	}
	f, err := open(s, options)
	if err != nil {
		return nil, err
	}
	sets, err := f.read()
	if err != nil {
		return nil, err
	}
	_ = parallel.Each(len(sets), func(i int) error { // It cannot fail.
		genes := slices.DeleteFunc(sets[i].Genes, isEmpty)
		slices.Sort(genes)
		sets[i].Genes = slices.Compact(genes)
		return nil
	})
	if !slices.ContainsFunc(sets, func(set Set) bool { return len(set.Genes) > 0 || !describes(set.Description) }) {
		return nil, s.Errorf("no set has genes; %s", layouts)
	}
	numberNamesakes(sets)
	return sets, s.Finish()
}

func openText(s *source.Source, options grid.Options) (*file, error) {
	reader, err := delimited.NewLineReader(s, options.Encoding)
	if err != nil {
		return nil, err
	}
	var lines []delimited.Line
	err = reader.Each(func(l delimited.Line) error {
		if !utf8.Valid(l.Text) {
			reader.Decode(l.Text) // Each then records the encoding.
		}
		isRemark := l.IsComment() && celltext.CountFilled(reader.Split(l.Text, '\t')) < 2
		if !isRemark && !l.StartsWith("sep=") {
			lines = append(lines, l)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	delimiter := delimited.Delimiter('\t')
	if len(lines) > 0 && !bytes.ContainsRune(lines[0].Text, '\t') {
		delimiter = delimited.FindDelimiter(lines[:min(len(lines), grid.PreviewRows)])
	}
	return &file{
		source: s, rows: len(lines), isTabbed: delimiter == '\t',
		cells: func(row int) []string { return reader.Split(lines[row].Text, delimiter) },
		place: func(row int) string { return fmt.Sprintf("line %d", lines[row].Number) },
	}, nil
}

// openBinary makes the columns' names the first row.
func openBinary(s *source.Source, options grid.Options) (*file, error) {
	table, err := formats.ReadLookupTable(s, options)
	if err != nil {
		return nil, err
	}
	cells := func(row int) []string {
		all := table.Names()
		for i, column := range table.Columns {
			if row > 0 {
				all[i] = column.Values[row-1]
			}
		}
		return all
	}
	place := func(row int) string { return fmt.Sprintf("row %d", row+1) }
	return &file{source: s, rows: table.Rows() + 1, cells: cells, place: place}, nil
}

func (f *file) readGMT() ([]Set, error) {
	f.source.File.Format = "GMT"
	sets, setNames := make([]Set, f.rows), make([]string, f.rows)
	_ = parallel.Each(f.rows, func(row int) error { // It cannot fail.
		if cells := f.cells(row); len(cells) >= 2 {
			dropWeights(cells[1:])
			sets[row], setNames[row] = Set{cells[0], cells[1], cells[2:]}, cells[0]
		}
		return nil
	})
	if row := slices.Index(setNames, ""); row != none {
		return nil, f.source.Errorf("%s is no gene set; %s", f.place(row), layouts)
	}
	var alone []string // The second cells of the lines that have no more.
	for _, set := range sets {
		if len(trimmed(set.Genes)) == 0 {
			alone = append(alone, set.Description)
		}
	}
	if len(alone) == len(sets) && mostly(alone, isList) {
		return nil, f.source.Errorf("its lines end in lists or phrases, not in genes with tabs between them; %s", layouts)
	}
	if mostlyRepeats(setNames) {
		return nil, f.source.Errorf("most of its lines repeat a name, such as %s; %s",
			words.Examples(names.Repeated(setNames)), layouts)
	}
	return sets, nil
}

// dropWeights turns TP53,1.0 into TP53. The first cell may be a description, so it loses only what looks like one.
func dropWeights(cells []string) {
	for i, cell := range cells {
		gene, weight, found := strings.Cut(cell, ",")
		if !found || i == 0 && describes(cell) {
			continue
		}
		if _, err := strconv.ParseFloat(strings.TrimSpace(weight), 64); err == nil {
			cells[i] = celltext.Trim(gene)
		}
	}
}

func (f *file) readGMX() ([]Set, error) {
	f.source.File.Format = "GMX"
	var sets []Set
	for _, name := range trimmed(f.cells(0)) {
		sets = append(sets, Set{Name: name})
	}
	for row := 1; row < f.rows; row++ {
		cells := trimmed(f.cells(row))
		if len(cells) > len(sets) {
			return nil, f.source.Errorf("%s has more cells than there are names of sets in the first; %s", f.place(row), layouts)
		}
		isDescriptions := row == 1 && mostly(filled(cells), describes)
		for column, cell := range cells {
			switch {
			case isDescriptions:
				sets[column].Description = cell
			case cell != "" && cell != "NA": // R pads with it.
				sets[column].Genes = append(sets[column].Genes, cell)
			}
		}
	}
	if column := slices.IndexFunc(sets, func(set Set) bool { return set.Name == "" }); column != none {
		return nil, f.source.Errorf("its sets are in columns (GMX), but column %d has no name; name it or remove it", column+1)
	}
	return sets, nil
}

// numberNamesakes keeps apart the sets that share a name: the second becomes "name (2)".
func numberNamesakes(sets []Set) {
	last := make(map[string]int, len(sets)) // The last number given to each name.
	for _, set := range sets {
		last[set.Name] = 0
	}
	for i, set := range sets {
		for taken := true; taken; {
			last[set.Name]++
			if last[set.Name] == 1 {
				break
			}
			sets[i].Name = fmt.Sprintf("%s (%d)", set.Name, last[set.Name])
			_, taken = last[sets[i].Name]
		}
	}
}
