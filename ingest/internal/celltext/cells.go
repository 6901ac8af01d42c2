// Package celltext says what the text of a cell means: a name without stray spaces, a number in one of the
// world's notations, or a missing value. Every format judges its cells here, so that all agree.
package celltext

import (
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Trim drops stray spaces from the ends of a cell, invisible ones too.
func Trim(cell string) string {
	const byteOrderMark, zeroWidthSpace = '\ufeff', '\u200b'
	isVisible := func(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
	if cell == "" || isVisible(cell[0]) && isVisible(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == byteOrderMark || r == zeroWidthSpace
	})
}

// Clean makes a cell of a string from a binary file, which should be UTF-8 but may not be.
func Clean(stored string) string { return Trim(strings.ToValidUTF8(stored, "\ufffd")) }

// Recent lets equal cells share their memory, as a column's few chromosomes or biotypes then do over millions
// of rows. It remembers the last cell of each hash.
type Recent [256]string

var cellSeed = maphash.MakeSeed()

// Cell returns clean(stored).
func (r *Recent) Cell(stored []byte, clean func([]byte) string) string {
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

// CountFilled counts the cells that are not empty.
func CountFilled(cells []string) int { return len(cells) - series.Count(cells, "") }

// AllNumbers reports whether every cell is a number or missing.
func AllNumbers(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !IsNumber(cell) && !names.Missing(cell) })
}

// IsWhole reports whether a cell has only digits, or is missing.
func IsWhole(cell string) bool { return strings.Trim(cell, "0123456789") == "" || names.Missing(cell) }

// AllWhole reports whether every cell has only digits, or is missing.
func AllWhole(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !IsWhole(cell) })
}

// HasRepeats reports whether a cell that is not empty occurs twice.
func HasRepeats(cells []string) bool { return len(names.Repeated(cells)) > 0 }

// A Numbering numbers names from 0, in order of appearance. The zero value is empty.
type Numbering struct {
	codes map[string]int32
	Names []string
}

// Code returns the number of a name, which it adds if it is new.
func (n *Numbering) Code(name string) int32 {
	code, seen := n.codes[name]
	if seen {
		return code
	}
	if n.codes == nil {
		n.codes = map[string]int32{}
	}
	code = int32(len(n.Names))
	n.codes[name] = code
	n.Names = append(n.Names, name)
	return code
}

// MostlyDistinct reports whether a column can tell samples apart, which a column of groups cannot.
func MostlyDistinct(cells []string) bool {
	distinct, _ := names.Distinct(cells)
	return 2*len(distinct) > len(cells)
}

// CountsRows reports whether the cells are 0, 1, 2 … or 1, 2, 3 ….
func CountsRows(cells []string) bool {
	if len(cells) == 0 {
		return false
	}
	first := slices.Index([]string{"0", "1"}, cells[0])
	for row, cell := range cells {
		if first < 0 || cell != strconv.Itoa(first+row) {
			return false
		}
	}
	return true
}

// MayNumberRows reports whether whole numbers could be what is left of the row numbers after a filter or a sort.
// Ids such as Entrez's are never 0, and lie much further apart.
func MayNumberRows(cells []string) bool {
	const widestStep = 10
	isLarge := func(cell string) bool {
		number, _ := strconv.Atoi(cell) // A missing cell gives 0.
		return number > widestStep*len(cells)
	}
	return slices.Contains(cells, "0") || !slices.ContainsFunc(cells, isLarge)
}
