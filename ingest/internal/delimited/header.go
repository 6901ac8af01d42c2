package delimited

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/heading"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// openPlainTable skips titles and comments, and sets the grid's names. It leaves text at the first row.
func openPlainTable(g *grid.Grid, text *Rows, head []Line) error {
	search := newHeaderSearch(text, head, g.Purpose)
	top := search.findTop()
	if top == none {
		return g.Source.Errorf("it has only comments, and no table")
	}
	if top > 0 {
		g.Source.Notef("skipped %s above the table", words.Count(head[top].Number-1, "line"))
	}
	text.Lines.dropBefore(head[top].Number)
	g.Headerless = search.isHeaderless(top)
	if g.Headerless {
		for i := range search.rows[top] {
			g.Names = append(g.Names, fmt.Sprintf("column%d", i+1))
		}
		return nil
	}
	header, err := text.NextRecord()
	if err != nil {
		return err
	}
	g.Names = search.rows[top]
	if len(header.Text) > len(head[top].Text) { // A quoted name has a line break.
		g.Names = text.Split(header)
	}
	if search.lacksFirstName(top, len(g.Names)) {
		g.Names = slices.Concat([]string{""}, g.Names)
		g.LabelColumn = 0
		g.Source.Notef("the header is one field short, as R writes it, so the first column holds the rows' names")
	}
	return nil
}

// A headerSearch holds the first lines of a file, among which the table begins.
// Its methods name a line by its index among them.
type headerSearch struct {
	purpose grid.Purpose
	marks   celltext.MissingMarks
	lines   []Line
	rows    [][]string // The cells of each line.
	widths  []int      // The number of cells in each line, but 0 for a comment.
	width   int        // The commonest, which is the table's.
	fullest int        // The most filled cells in a line of that width.
}

func newHeaderSearch(text *Rows, head []Line, why grid.Purpose) *headerSearch {
	h := &headerSearch{purpose: why, lines: head, rows: make([][]string, len(head)), widths: make([]int, len(head))}
	h.marks = text.marks
	for i, each := range head {
		h.rows[i] = text.Split(each)
		if !each.IsComment() {
			h.widths[i] = len(h.rows[i])
		}
	}
	h.width = CommonestWidth(h.widths)
	for i, row := range h.rows {
		if h.widths[i] == h.width { // One overlong row must not make titles of all before it.
			h.fullest = max(h.fullest, celltext.CountFilled(row))
		}
	}
	return h
}

// findTop returns the table's first line, which is its header if it has one; or none.
// A commented header loses its # in h.rows.
func (h *headerSearch) findTop() int {
	top := slices.IndexFunc(h.lines, func(l Line) bool { return !l.IsComment() })
	if top == none {
		return none
	}
	for top+1 < len(h.lines) && (h.lines[top].IsComment() || h.isTitle(top)) {
		top++
	}
	if top > 0 && h.isCommentedHeader(top-1) {
		top--
		h.rows[top][0] = celltext.Trim(strings.TrimLeft(h.rows[top][0], "#"))
	}
	return h.bestForSheet(top)
}

// isTitle reports whether a line, which must not be the last, stands above the header.
func (h *headerSearch) isTitle(index int) bool {
	row, below := h.rows[index], h.rows[index+1]
	filled := celltext.CountFilled(row)
	switch {
	case filled >= h.fullest, h.purpose.CountInSheet(row) > 1:
		return false
	case filled == h.fullest-1 && row[0] == "": // The corner of the header is empty.
		return false
	case filled == 1 && h.fullest > 2:
		return true
	case celltext.CountFilled(below) > filled && h.looksLikeData(index+1): // What follows is no header, so this is one.
		return false
	case len(row) == h.fullest-1 && len(below) == h.fullest: // R's header is one short too.
		hasSpaces := strings.Contains(strings.Join(row, ""), " ") // R's names have none.
		headerFollows := below[0] == "" || heading.IsID(below[0])
		return h.purpose.Matrix || hasSpaces || headerFollows
	}
	return 2*filled <= h.fullest || len(row) < h.fullest
}

// isCommentedHeader reports whether the line directly above the data is its header, as in "#gene S1 S2".
func (h *headerSearch) isCommentedHeader(index int) bool {
	row := h.rows[index]
	fitsTable := len(row) == h.width && celltext.CountFilled(row) >= max(2, h.fullest-1)
	if !h.lines[index].IsComment() || !fitsTable {
		return false
	}
	readsAsRemark := strings.HasPrefix(row[0], "# ") || strings.HasPrefix(row[0], "##")
	if h.purpose.Matrix || readsAsRemark {
		return h.looksLikeData(index + 1)
	}
	return true
}

// bestForSheet lets the sheet's names settle the header, under a row of group labels for instance.
// It looks a few lines down from top, as far as the first row of numbers.
func (h *headerSearch) bestForSheet(top int) int {
	const reach = 10
	if h.purpose.SheetNames == nil {
		return top
	}
	countToBeat := max(2, h.purpose.CountInSheet(h.rows[top]))
	for i := top + 1; i < min(top+reach, len(h.rows)); i++ {
		row := h.rows[i]
		if celltext.AllNumbers(row[1:]) {
			break
		}
		inSheet := h.purpose.CountInSheet(row)
		mostlySamples := 2*inSheet > len(row) && !slices.ContainsFunc(row, celltext.IsNumber)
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
		return celltext.IsNumber(row[0])
	}
	return h.purpose.Matrix && h.looksLikeData(top)
}

// looksLikeData reports whether a line is a row of values, not of names.
func (h *headerSearch) looksLikeData(index int) bool {
	row, below := h.rows[index], h.rows[index+1:]
	if len(row) < 2 || row[0] == "" || heading.IsID(row[0]) {
		return false
	}
	namesSamples := h.purpose.CountInSheet(row[1:]) > max(1, len(row)/2-1) && !celltext.HasRepeats(row)
	switch {
	case namesSamples, h.purpose.Matrix && h.numbersSamplesAmongText(index):
		return false
	case h.purpose.Matrix:
		return looksLikeMatrixRow(h.marks.AsNA(row), below)
	}
	return looksLikeTableRow(row, below)
}

// looksLikeTableRow holds that a column's name is no number, and does not come again below.
func looksLikeTableRow(row []string, below [][]string) bool {
	for _, other := range below {
		for column := 1; column < min(len(row), len(other)); column++ {
			cell := row[column]
			if cell != "" && (cell == other[column] || celltext.IsNumber(cell)) {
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
		isName := !celltext.IsNumber(row[column]) && !names.Missing(row[column])
		if isName && celltext.IsNumber(next[column]) {
			return false
		}
	}
	return len(columnsOfNumbers(row)) > 0 && !numbersSamples(row, below)
}

// columnsOfNumbers returns the columns after the first in which a row has numbers.
func columnsOfNumbers(row []string) []int {
	return series.Where(len(row), func(column int) bool { return column > 0 && celltext.IsNumber(row[column]) })
}

// mayNumberSamples reports whether some numbers could be names: they are several, whole and distinct.
func mayNumberSamples(numbers []string) bool {
	return len(numbers) >= 2 && celltext.AllWhole(numbers) && !celltext.HasRepeats(numbers)
}

// numbersSamples reports whether a row names the samples by number, above values that are not whole.
func numbersSamples(row []string, below [][]string) bool {
	const rowsExamined = 4
	columns := columnsOfNumbers(row)
	if len(below) == 0 || !mayNumberSamples(series.Pick(row, columns)) {
		return false
	}
	isWholeThere := func(other []string) bool {
		return len(other) < len(row) || celltext.AllWhole(series.Pick(other, columns))
	}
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
		return column > columns[0] && !celltext.IsNumber(row[column]) && !names.Missing(row[column])
	})
	if len(between) == 0 {
		return false
	}
	mayBeValue := func(column int) bool {
		cells := cellsOfColumn(h.rows[index+1:], column)
		return len(cells) == 0 || celltext.MostlyDistinct(cells) || slices.Contains(cells, row[column])
	}
	return 2*h.purpose.CountInSheet(numbers) > len(numbers) || !slices.ContainsFunc(between, mayBeValue)
}

// lacksFirstName recognises R's header, which is one field shorter than the
// rows. Rows that merely end with a delimiter do not count.
func (h *headerSearch) lacksFirstName(top, headerWidth int) bool {
	width := CommonestWidth(h.widths[top+1:])
	isFull := func(row []string) bool { return len(row) == width && row[width-1] != "" }
	return headerWidth == width-1 && slices.ContainsFunc(h.rows[top+1:], isFull)
}
