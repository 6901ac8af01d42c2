package ingest

import (
	"hash/maphash"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/internal/base/names"
)

// trim drops stray spaces from the ends of a cell, invisible ones too.
func trim(cell string) string {
	const byteOrderMark, zeroWidthSpace = '\ufeff', '\u200b'
	isVisible := func(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
	if cell == "" || isVisible(cell[0]) && isVisible(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == byteOrderMark || r == zeroWidthSpace
	})
}

// cleanText makes a cell of a string from a binary file, which should be UTF-8 but may not be.
func cleanText(stored string) string {
	if !utf8.ValidString(stored) {
		stored = strings.ToValidUTF8(stored, "\ufffd")
	}
	return trim(stored)
}

// recentCells lets equal cells share their memory, as a column's few chromosomes or biotypes then do over millions
// of rows. It remembers the last cell of each hash.
type recentCells [256]string

var cellSeed = maphash.MakeSeed()

// cell returns clean(stored).
func (r *recentCells) cell(stored []byte, clean func([]byte) string) string {
	last := &r[maphash.Bytes(cellSeed, stored)%uint64(len(r))]
	if *last == string(stored) {
		return *last
	}
	cell := clean(stored)
	if cell == string(stored) {
		*last = cell
	}
	return cell
}

// cellsOfColumn returns a column of some rows. It is empty in a row that ends before it.
func cellsOfColumn(rows [][]string, column int) []string {
	cells := make([]string, len(rows))
	for i, row := range rows {
		if column < len(row) {
			cells[i] = row[column]
		}
	}
	return cells
}

// countFilled counts the cells that are not empty.
func countFilled(cells []string) int {
	filled := 0
	for _, cell := range cells {
		if cell != "" {
			filled++
		}
	}
	return filled
}

// allNumbers reports whether every cell is a number or missing.
func allNumbers(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) && !names.Missing(cell) })
}

// isWhole reports whether a cell has only digits, or is missing.
func isWhole(cell string) bool { return strings.Trim(cell, "0123456789") == "" || names.Missing(cell) }

// allWhole reports whether every cell has only digits, or is missing.
func allWhole(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !isWhole(cell) })
}

// hasRepeats reports whether a cell that is not empty occurs twice.
func hasRepeats(cells []string) bool { return len(names.Repeated(cells)) > 0 }

// firstPositions returns where each distinct cell first occurs, given the codes from names.Distinct.
func firstPositions(codes []int) []int {
	var first []int
	for position, code := range codes {
		if code == len(first) {
			first = append(first, position)
		}
	}
	return first
}

// A numbering numbers names from 0, in order of appearance. The zero value is empty.
type numbering struct {
	codes map[string]int32
	names []string
}

// code returns the number of a name, which it adds if it is new.
func (n *numbering) code(name string) int32 {
	code, seen := n.codes[name]
	if seen {
		return code
	}
	if n.codes == nil {
		n.codes = map[string]int32{}
	}
	code = int32(len(n.names))
	n.codes[name] = code
	n.names = append(n.names, name)
	return code
}
