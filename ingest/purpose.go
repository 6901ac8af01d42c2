package ingest

import "github.com/gxpipe/gxpipe/internal/base/names"

// A purpose says what a file is expected to hold, and so what kind of header
// to look for in text. The zero purpose is that of a table of any kind.
type purpose struct {
	matrix         bool
	oneOfSeveral   bool            // The matrix is joined with others.
	sheet          bool            // Rows may omit trailing empty cells.
	fixedWorksheet bool            // No flag chooses its worksheet, as for an annotation.
	sheetNames     map[string]bool // For a matrix: the loosest spellings of what may be names in its sample sheet.
}

// matrixPurpose is the purpose of a matrix that has the given sample sheet, which may be nil.
func matrixPurpose(sheet *Table) purpose {
	why := purpose{matrix: true}
	if !sheet.namesSamples() {
		return why
	}
	why.sheetNames = map[string]bool{}
	for _, column := range sheet.Columns {
		if !mostlyDistinct(column.Values) {
			continue
		}
		for _, name := range column.Values {
			why.sheetNames[names.Loosest(name)] = name != ""
		}
	}
	return why
}

// mostlyDistinct reports whether a column can tell samples apart, which a column of groups cannot.
func mostlyDistinct(cells []string) bool {
	distinct, _ := names.Distinct(cells)
	return 2*len(distinct) > len(cells)
}

// countInSheet counts the distinct cells that the sample sheet also has.
func (p purpose) countInSheet(cells []string) int {
	if p.sheetNames == nil {
		return 0
	}
	found := map[string]bool{}
	for _, cell := range cells {
		spelling := names.Loosest(cell)
		if p.sheetNames[spelling] {
			found[spelling] = true
		}
	}
	return len(found)
}
