package grid

import "github.com/gxpipe/gxpipe/internal/base/names"

// A Purpose says what a file is expected to hold, and so what kind of header
// to look for in text. The zero purpose is that of a table of any kind.
type Purpose struct {
	Matrix         bool
	OneOfSeveral   bool            // The matrix is joined with others.
	Sheet          bool            // Rows may omit trailing empty cells.
	FixedWorksheet bool            // No flag chooses its worksheet, as for an annotation.
	SheetNames     map[string]bool // For a matrix: the loosest spellings of what may be names in its sample sheet.
}

// CountInSheet counts the distinct cells that the sample sheet also has.
func (p Purpose) CountInSheet(cells []string) int {
	if p.SheetNames == nil {
		return 0
	}
	found := map[string]bool{}
	for _, cell := range cells {
		spelling := names.Loosest(cell)
		if p.SheetNames[spelling] {
			found[spelling] = true
		}
	}
	return len(found)
}
