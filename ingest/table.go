package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/formats"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/layout"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Column is a named column of text, without stray spaces.
type Column struct {
	Name   string
	Values []string
}

// A Table is a sample sheet or any other table, held as text.
type Table struct {
	File    File
	Columns []Column
	Remarks

	origin          grid.Origin
	otherWorksheets string // As its source has it.
}

// ReadTable reads a table in any format that a matrix may have.
func ReadTable(path string, options Options) (*Table, error) {
	return readTable(path, options, grid.Purpose{})
}

func readTable(path string, options Options, why grid.Purpose) (*Table, error) {
	var told Remarks
	g, err := formats.Open(options.context(), path, options.decoding(), why, told.log())
	if err != nil {
		return nil, err
	}
	defer g.Close()
	read := g.Sheet
	if read == nil || !why.Sheet {
		read, err = g.ReadTable()
		if err != nil {
			return nil, err
		}
	}
	files, err := g.Finish()
	if err != nil {
		return nil, err
	}
	table := publicTable(read, files[0])
	table.File.Path = path // Of a folder, not of its first part.
	table.Remarks = told
	table.otherWorksheets = g.Source.OtherWorksheets
	table.origin.DecimalOption = options.Decimal
	return table, nil
}

// publicTable returns a table that a file gave. It is nil if that is.
func publicTable(read *grid.Table, file source.File) *Table {
	if read == nil {
		return nil
	}
	table := &Table{File: File(file), Columns: make([]Column, len(read.Columns)), origin: read.Origin}
	for i, column := range read.Columns {
		table.Columns[i] = Column(column)
	}
	return table
}

// Rows returns the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

// Names returns the columns' names.
func (t *Table) Names() []string {
	all := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		all[i] = column.Name
	}
	return all
}

// Find returns the index of a column, regardless of case when that is unique.
func (t *Table) Find(name string) (int, error) {
	column, err := names.Find("column", name, t.Names())
	if err != nil {
		return 0, t.File.errorf("%w%s", err, t.otherWorksheets)
	}
	return column, nil
}

// Place says where a cell is, for a message: the file, the line or row, and the column.
func (t *Table) Place(row, column int) string {
	return t.origin.Place(source.File(t.File), row, t.Columns[column].Name)
}

// Numeric reports whether a column has numbers and nothing else but missing values.
func (t *Table) Numeric(column int) bool {
	if t.origin.StoresNumbers(column) {
		return true
	}
	cells := t.Columns[column].Values
	return celltext.AllNumbers(cells) && slices.ContainsFunc(cells, celltext.IsNumber)
}

// Numbers reads a column as numbers, with NaN for missing values.
func (t *Table) Numbers(column int) ([]float64, error) {
	return t.origin.Numbers(source.File(t.File), column, grid.Column(t.Columns[column]))
}

// pickRows returns a copy of the table with only the given rows.
func (t *Table) pickRows(rows []int) *Table {
	picked := *t
	picked.Columns = slices.Clone(t.Columns)
	for i, column := range t.Columns {
		picked.Columns[i].Values = series.Pick(column.Values, rows)
	}
	if t.origin.Lines != nil {
		picked.origin.Lines = series.Pick(t.origin.Lines, rows)
	}
	return &picked
}

// A File describes a file that was read.
type File struct {
	Path        string `json:"path"`
	SHA256      string `json:"sha256"` // Of the bytes as stored. It is set once the file is read to its end.
	Format      string `json:"format"`
	Compression string `json:"compression,omitempty"`
	Encoding    string `json:"encoding,omitempty"` // Of a text file.
}

// Remarks tell the user how input was understood.
type Remarks struct {
	Notes    []string // What was matched, skipped or chosen.
	Warnings []string // What may need the user's attention.
}

// log lets the internal packages add to the remarks.
func (r *Remarks) log() *remarks.Log { return (*remarks.Log)(r) }

func (r *Remarks) note(text string) { r.log().Notef("%s", text) }

func (f File) name() string { return source.File(f).Name() }

func (f File) errorf(format string, args ...any) error { return source.File(f).Errorf(format, args...) }

func publicFiles(files []source.File) []File {
	public := make([]File, len(files))
	for i, file := range files {
		public[i] = File(file)
	}
	return public
}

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
