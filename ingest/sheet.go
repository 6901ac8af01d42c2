package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/layout"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// ReadSheet reads a sample sheet: a table, a .cls file, or the sample
// metadata of a GEO series matrix or a GCT 1.3 file.
func ReadSheet(path string, options Options) (*Table, error) {
	sheet, err := readTable(path, options, grid.Purpose{Sheet: true})
	switch {
	case err != nil:
		return nil, err
	case sheet.Rows() == 0:
		return nil, sheet.File.errorf("it has a header but no rows%s", sheet.otherWorksheets)
	case slices.Contains(sheet.Names(), "fastq_1") && !strings.EqualFold(options.MergeSamples, "sample"):
		remarks := sheet.Remarks
		sheet = sheet.withRunsMerged(slices.Index(sheet.Names(), "sample"), &remarks)
		sheet.Remarks = remarks
	}
	return sheet, nil
}

// namesSamples reports whether there is a sheet, and it has the samples' names. t may be nil.
func (t *Table) namesSamples() bool { return t != nil && !t.origin.Positional }

// hasSamplesInColumns reports whether most of the header, and none of the columns, names the offered samples.
// t may be nil.
func (t *Table) hasSamplesInColumns(offered []string) bool {
	if !t.namesSamples() || len(t.Columns) < 3 {
		return false
	}
	partners := names.Samples(t.Names()[1:], offered)
	if 2*series.Count(partners, none) >= len(partners) {
		return false
	}
	match, err := bestMatching(t, offered, "")
	return err == nil && match.count == 0
}

// turned returns the sheet with a row for each of its columns but the first, which names the variables.
func (t *Table) turned(remarks *Remarks) *Table {
	remarks.note(t.File.name() + ": its columns are samples, and its rows are variables")
	turned := &Table{File: t.File}
	turned.origin = grid.Origin{DecimalOption: t.origin.DecimalOption, Semicolons: t.origin.Semicolons}
	turned.Columns = []Column{{Name: "sample", Values: t.Names()[1:]}}
	for row, name := range t.Columns[0].Values {
		variable := Column{Name: name}
		for _, sample := range t.Columns[1:] {
			variable.Values = append(variable.Values, sample.Values[row])
		}
		turned.Columns = append(turned.Columns, variable)
	}
	return turned
}

// withRunsMerged keeps one row for each sample of a sheet that has one for each
// sequencing run, as nf-core's do. Columns in which a sample's rows differ describe the runs, and go.
func (t *Table) withRunsMerged(sampleColumn int, remarks *Remarks) *Table {
	if sampleColumn == none || !celltext.HasRepeats(t.Columns[sampleColumn].Values) {
		return t
	}
	_, sampleOfRow := names.Distinct(t.Columns[sampleColumn].Values)
	merged := t.pickRows(firstPositions(sampleOfRow))
	kept := series.Where(len(t.Columns), func(column int) bool {
		asInFirstRun := series.Pick(merged.Columns[column].Values, sampleOfRow)
		return slices.Equal(asInFirstRun, t.Columns[column].Values)
	})
	merged.Columns = series.Pick(merged.Columns, kept)
	if t.origin.StoredAsNumbers != nil {
		merged.origin.StoredAsNumbers = series.Pick(t.origin.StoredAsNumbers, kept)
	}

	keptNames := merged.Names()
	dropped := slices.DeleteFunc(t.Names(), func(name string) bool { return slices.Contains(keptNames, name) })
	remarks.note(fmt.Sprintf(
		"%s: merged the rows of each sample's sequencing runs, and dropped the columns in which they differ: %s",
		t.File.name(), words.List(dropped)))
	return merged
}

// matrixPurpose is the purpose of a matrix that has the given sample sheet, which may be nil.
func matrixPurpose(sheet *Table) grid.Purpose {
	why := grid.Purpose{Matrix: true}
	if !sheet.namesSamples() {
		return why
	}
	why.SheetNames = map[string]bool{}
	for _, column := range sheet.Columns {
		if !celltext.MostlyDistinct(column.Values) {
			continue
		}
		for _, name := range column.Values {
			why.SheetNames[names.Loosest(name)] = name != ""
		}
	}
	return why
}

// evidence returns what the sheet tells of a matrix's columns. t may be nil.
func (t *Table) evidence(chosenColumn string) (layout.Sheet, error) {
	switch {
	case t == nil:
		return layout.Sheet{}, nil
	case !t.namesSamples():
		return layout.Sheet{Variables: t.Names()}, nil
	}
	match := func(offered []string) layout.Match {
		best, _ := bestMatching(t, offered, chosenColumn) // It fails only as candidateColumns does.
		tellsApart := best.count > 0 && celltext.MostlyDistinct(t.Columns[best.column].Values)
		return layout.Match{Partners: best.offered, Count: best.count, TellsApart: tellsApart}
	}
	_, err := candidateColumns(t, chosenColumn)
	return layout.Sheet{Variables: t.Names(), Match: match}, err
}
