package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openPlainTable skips titles and comments, and sets the grid's names. It leaves text at the first row.
func openPlainTable(g *grid, text *textRows, head []line) error {
	search := newHeaderSearch(text, head, g.purpose)
	top := search.findTop()
	if top == none {
		return g.source.errorf("it has only comments, and no table")
	}
	if top > 0 {
		g.source.notef("skipped %s above the table", words.Count(head[top].number-1, "line"))
	}
	if err := text.lines.skipTo(head[top].number); err != nil {
		return err
	}
	g.headerless = search.isHeaderless(top)
	if g.headerless {
		for i := range search.rows[top] {
			g.names = append(g.names, fmt.Sprintf("column%d", i+1))
		}
		return nil
	}
	header, err := text.nextRecord()
	if err != nil {
		return err
	}
	g.names = search.rows[top]
	if len(header.text) > len(head[top].text) { // A quoted name has a line break.
		g.names = text.split(header)
	}
	if search.lacksFirstName(top, len(g.names)) {
		g.names = slices.Concat([]string{""}, g.names)
		g.labelColumn = 0
		g.source.notef("the header is one field short, as R writes it, so the first column holds the rows' names")
	}
	return nil
}

// A headerSearch holds the first lines of a file, among which the table begins.
// Its methods name a line by its index among them.
type headerSearch struct {
	purpose purpose
	marks   missingMarks
	lines   []line
	rows    [][]string // The cells of each line.
	widths  []int      // The number of cells in each line, but 0 for a comment.
	width   int        // The commonest, which is the table's.
	fullest int        // The most filled cells in a line of that width.
}

func newHeaderSearch(text *textRows, head []line, why purpose) *headerSearch {
	h := &headerSearch{purpose: why, lines: head, rows: make([][]string, len(head)), widths: make([]int, len(head))}
	h.marks = text.source.marks
	for i, each := range head {
		h.rows[i] = text.split(each)
		if !each.isComment() {
			h.widths[i] = len(h.rows[i])
		}
	}
	h.width = commonestWidth(h.widths)
	for i, row := range h.rows {
		if h.widths[i] == h.width { // One overlong row must not make titles of all before it.
			h.fullest = max(h.fullest, countFilled(row))
		}
	}
	return h
}

// findTop returns the table's first line, which is its header if it has one; or none.
// A commented header loses its # in h.rows.
func (h *headerSearch) findTop() int {
	top := slices.IndexFunc(h.lines, func(l line) bool { return !l.isComment() })
	if top == none {
		return none
	}
	for top+1 < len(h.lines) && (h.lines[top].isComment() || h.isTitle(top)) {
		top++
	}
	if top > 0 && h.isCommentedHeader(top-1) {
		top--
		h.rows[top][0] = trim(strings.TrimLeft(h.rows[top][0], "#"))
	}
	return h.bestForSheet(top)
}

// isTitle reports whether a line, which must not be the last, stands above the header.
func (h *headerSearch) isTitle(index int) bool {
	row, below := h.rows[index], h.rows[index+1]
	filled := countFilled(row)
	switch {
	case filled >= h.fullest, h.purpose.countInSheet(row) > 1:
		return false
	case filled == h.fullest-1 && row[0] == "": // The corner of the header is empty.
		return false
	case filled == 1 && h.fullest > 2:
		return true
	case countFilled(below) > filled && h.looksLikeData(index+1): // What follows is no header, so this is one.
		return false
	case len(row) == h.fullest-1 && len(below) == h.fullest: // R's header is one short too.
		hasSpaces := strings.Contains(strings.Join(row, ""), " ") // R's names have none.
		headerFollows := below[0] == "" || isIDName(below[0])
		return h.purpose.matrix || hasSpaces || headerFollows
	}
	return 2*filled <= h.fullest || len(row) < h.fullest
}

// isCommentedHeader reports whether the line directly above the data is its header, as in "#gene S1 S2".
func (h *headerSearch) isCommentedHeader(index int) bool {
	row := h.rows[index]
	fitsTable := len(row) == h.width && countFilled(row) >= max(2, h.fullest-1)
	if !h.lines[index].isComment() || !fitsTable {
		return false
	}
	readsAsRemark := strings.HasPrefix(row[0], "# ") || strings.HasPrefix(row[0], "##")
	if h.purpose.matrix || readsAsRemark {
		return h.looksLikeData(index + 1)
	}
	return true
}

// bestForSheet lets the sheet's names settle the header, under a row of group labels for instance.
// It looks a few lines down from top, as far as the first row of numbers.
func (h *headerSearch) bestForSheet(top int) int {
	const reach = 10
	if h.purpose.sheetNames == nil {
		return top
	}
	countToBeat := max(2, h.purpose.countInSheet(h.rows[top]))
	for i := top + 1; i < min(top+reach, len(h.rows)); i++ {
		row := h.rows[i]
		if allNumbers(row[1:]) {
			break
		}
		inSheet := h.purpose.countInSheet(row)
		mostlySamples := 2*inSheet > len(row) && !slices.ContainsFunc(row, isNumber)
		if inSheet > countToBeat && mostlySamples {
			top, countToBeat = i, inSheet
		}
	}
	return top
}

// isHeaderless reports whether the table starts with data: a matrix may, and so may a bare list of numbers.
func (h *headerSearch) isHeaderless(top int) bool {
	row := h.rows[top]
	if len(row) == 1 {
		return isNumber(row[0])
	}
	return h.purpose.matrix && h.looksLikeData(top)
}

// looksLikeData reports whether a line is a row of values, not of names.
func (h *headerSearch) looksLikeData(index int) bool {
	row, below := h.rows[index], h.rows[index+1:]
	if len(row) < 2 || row[0] == "" || isIDName(row[0]) {
		return false
	}
	namesSamples := h.purpose.countInSheet(row[1:]) > max(1, len(row)/2-1) && !hasRepeats(row)
	switch {
	case namesSamples, h.purpose.matrix && h.numbersSamplesAmongText(index):
		return false
	case h.purpose.matrix:
		return looksLikeMatrixRow(h.marks.asNA(row), below)
	}
	return looksLikeTableRow(row, below)
}

// looksLikeTableRow holds that a column's name is no number, and does not come again below.
func looksLikeTableRow(row []string, below [][]string) bool {
	for _, other := range below {
		for column := 1; column < min(len(row), len(other)); column++ {
			cell := row[column]
			if cell != "" && (cell == other[column] || isNumber(cell)) {
				return true
			}
		}
	}
	return false
}

// looksLikeMatrixRow holds that a row of values has numbers, and no name that stands above a number.
func looksLikeMatrixRow(row []string, below [][]string) bool {
	var next []string
	if len(below) > 0 {
		next = below[0]
	}
	if len(row) == len(next)-1 { // R's header.
		return false
	}
	for column := 1; column < min(len(row), len(next)); column++ {
		isName := !isNumber(row[column]) && !names.Missing(row[column])
		if isName && isNumber(next[column]) {
			return false
		}
	}
	return len(columnsOfNumbers(row)) > 0 && !numbersSamples(row, below)
}

// columnsOfNumbers returns the columns after the first in which a row has numbers.
func columnsOfNumbers(row []string) []int {
	return series.Where(len(row), func(column int) bool { return column > 0 && isNumber(row[column]) })
}

// mayNumberSamples reports whether some numbers could be names: they are several, whole and distinct.
func mayNumberSamples(numbers []string) bool {
	return len(numbers) >= 2 && allWhole(numbers) && !hasRepeats(numbers)
}

// numbersSamples reports whether a row names the samples by number, above values that are not whole.
func numbersSamples(row []string, below [][]string) bool {
	const rowsExamined = 4
	columns := columnsOfNumbers(row)
	if len(below) == 0 || !mayNumberSamples(series.Pick(row, columns)) {
		return false
	}
	isWholeThere := func(other []string) bool { return len(other) < len(row) || allWhole(series.Pick(other, columns)) }
	return !slices.ContainsFunc(below[:min(len(below), rowsExamined)], isWholeThere)
}

// numbersSamplesAmongText recognises a header such as "1 call 2 call". Either the sheet has most of its
// numbers, or each word between them stands above a few marks, such as A and P, and is none of those.
func (h *headerSearch) numbersSamplesAmongText(index int) bool {
	row := h.rows[index]
	columns := columnsOfNumbers(row)
	numbers := series.Pick(row, columns)
	if !mayNumberSamples(numbers) {
		return false
	}
	between := series.Where(columns[len(columns)-1], func(column int) bool {
		return column > columns[0] && !isNumber(row[column]) && !names.Missing(row[column])
	})
	if len(between) == 0 {
		return false
	}
	mayBeValue := func(column int) bool {
		cells := cellsOfColumn(h.rows[index+1:], column)
		return len(cells) == 0 || mostlyDistinct(cells) || slices.Contains(cells, row[column])
	}
	return 2*h.purpose.countInSheet(numbers) > len(numbers) || !slices.ContainsFunc(between, mayBeValue)
}

// lacksFirstName recognises R's header, which is one field shorter than the
// rows. Rows that merely end with a delimiter do not count.
func (h *headerSearch) lacksFirstName(top, headerWidth int) bool {
	width := commonestWidth(h.widths[top+1:])
	isFull := func(row []string) bool { return len(row) == width && row[width-1] != "" }
	return headerWidth == width-1 && slices.ContainsFunc(h.rows[top+1:], isFull)
}
