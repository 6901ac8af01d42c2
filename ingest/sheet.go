package ingest

import (
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// ReadSheet reads a sample sheet: a table, a .cls file, or the sample
// metadata of a GEO series matrix or a GCT 1.3 file.
func ReadSheet(path string, options Options) (*Table, error) {
	sheet, err := readTable(path, options, purpose{sheet: true})
	switch {
	case err != nil:
		return nil, err
	case sheet.Rows() == 0:
		return nil, sheet.File.errorf("the sample sheet has a header but no samples")
	case slices.Contains(sheet.Names(), "fastq_1"):
		return sheet.withRunsMerged(), nil
	}
	return sheet, nil
}

// namesSamples reports whether there is a sheet, and it has the samples' names. t may be nil.
func (t *Table) namesSamples() bool { return t != nil && !t.positional }

// withRunsMerged keeps one row for each sample of an nf-core sheet, which has one
// for each sequencing run. Columns in which a sample's rows differ describe the runs, and go.
func (t *Table) withRunsMerged() *Table {
	sampleColumn := slices.Index(t.Names(), "sample")
	if sampleColumn == none || !hasRepeats(t.Columns[sampleColumn].Values) {
		return t
	}
	_, sampleOfRow := names.Distinct(t.Columns[sampleColumn].Values)
	merged := t.pickRows(firstPositions(sampleOfRow))
	kept := series.Where(len(t.Columns), func(column int) bool {
		asInFirstRun := series.Pick(merged.Columns[column].Values, sampleOfRow)
		return slices.Equal(asInFirstRun, t.Columns[column].Values)
	})
	merged.Columns = series.Pick(merged.Columns, kept)
	merged.storedAsNumbers = series.Pick(t.storedAsNumbers, kept)

	keptNames := merged.Names()
	dropped := slices.DeleteFunc(t.Names(), func(name string) bool { return slices.Contains(keptNames, name) })
	merged.Notes = append(merged.Notes, fmt.Sprintf(
		"%s: merged the rows of each sample's sequencing runs, and dropped the columns in which they differ: %s",
		t.File.name(), words.List(dropped)))
	return merged
}
