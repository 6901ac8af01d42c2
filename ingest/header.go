package ingest

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// sniffDelimiter picks the delimiter that cuts the most lines into equal numbers of fields.
func sniffDelimiter(head []line) delimiter {
	if hint, ok := bytes.CutPrefix(bytes.Trim(head[0].text, `"`), []byte("sep=")); ok && len(hint) == 1 && bytes.ContainsAny(hint, ",;|\t") {
		return delimiter(hint[0]) // Excel's own convention.
	}
	lines := slices.DeleteFunc(slices.Clone(head), func(l line) bool { return comment(l.text) })
	best, bestScore := delimiter('\t'), 0
	for _, d := range []delimiter{'\t', ';', ',', '|', ' '} {
		if d == ' ' && bestScore > 0 {
			break
		}
		counts, cut := make([]int, len(lines)), 0
		for i, l := range lines {
			if counts[i] = d.count(l.text); counts[i] > 1 {
				cut++
			}
		}
		if 2*cut <= len(lines) && (cut < 2 || d == ' ' || counts[len(counts)-1] < 2) {
			continue
		}
		if d == '\t' {
			return d
		}
		width := commonest(counts)
		score := 0
		for _, n := range counts {
			if n == width {
				score += 2
			} else if n == width-1 && n > 1 {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = d, score
		}
	}
	return best
}

func comment(text []byte) bool {
	text = bytes.TrimLeft(text, `" `)
	return len(text) > 0 && text[0] == '#' && !bytes.HasPrefix(text, []byte("#N/A"))
}

// commonest returns the most frequent count above 1, the later one in a tie; or 1.
func commonest(counts []int) int {
	seen, best := map[int]int{}, 1
	for _, n := range counts {
		if n > 1 {
			if seen[n]++; seen[n] >= seen[best] {
				best = n
			}
		}
	}
	return best
}

// filled counts the cells that are not empty.
func filled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// findHeader skips titles and comments, and sets the grid's names. It leaves the reader at the first row.
func (t *textRows) findHeader(g *grid, head []line, why purpose) error {
	rows, counts := make([][]string, len(head)), make([]int, len(head))
	fullest := 0
	for i, l := range head {
		if rows[i] = t.split(l.text, t.delimiter); !comment(l.text) {
			counts[i] = len(rows[i])
		}
	}
	width := commonest(counts)
	for i, row := range rows {
		if counts[i] == width { // One overlong row must not make titles of all before it.
			fullest = max(fullest, filled(row))
		}
	}
	at := slices.IndexFunc(head, func(l line) bool { return !comment(l.text) })
	if at < 0 {
		return t.errorf("it has only comments, and no table")
	}
	for at+1 < len(rows) && (comment(head[at].text) || isTitle(rows[at:], fullest, why)) {
		at++
	}
	// A commented line directly above the data may be its header, as in "#gene S1 S2".
	if above := at - 1; above >= 0 && comment(head[above].text) && len(rows[above]) == width && filled(rows[above]) >= max(2, fullest-1) &&
		(!strings.HasPrefix(rows[above][0], "# ") && !strings.HasPrefix(rows[above][0], "##") && !why.matrix || looksLikeData(rows[at:], why)) {
		at, rows[above][0] = above, trim(strings.TrimLeft(rows[above][0], "#"))
	}
	// The sheet's names settle it, under a row of group labels for instance.
	if why.samples != nil {
		for i, most := at+1, max(2, why.known(rows[at])); i < min(at+10, len(rows)) && !allNumbers(rows[i][1:]); i++ {
			if n := why.known(rows[i]); n > most && 2*n > len(rows[i]) && !slices.ContainsFunc(rows[i], isNumber) {
				at, most = i, n
			}
		}
	}
	if at > 0 {
		t.notef("skipped %s above the table", words.Count(head[at].number-1, "line"))
	}
	g.names, g.headerless = rows[at], why.matrix && looksLikeData(rows[at:], why) || len(rows[at]) == 1 && isNumber(rows[at][0])
	if err := t.skipThrough(head[at].number - 1); err != nil {
		return err
	}
	if g.headerless {
		g.names = make([]string, len(rows[at]))
		for i := range g.names {
			g.names[i] = fmt.Sprintf("column%d", i+1)
		}
		return nil
	}
	header, err := t.record()
	if err != nil {
		return err
	}
	if len(header.text) > len(head[at].text) { // A quoted name has a line break.
		g.names = t.split(header.text, t.delimiter)
	}
	if below := rows[at+1:]; len(below) > 0 && lacksFirstName(g.names, below, commonest(counts[at+1:])) {
		g.names, g.index = append([]string{""}, g.names...), 0
		t.notef("the header is one field short, as R writes it, so the first column holds the rows' names")
	}
	return nil
}

// isTitle reports whether the first of some rows is a line above the header. fullest is the number of filled cells in a full row.
func isTitle(rows [][]string, fullest int, why purpose) bool {
	first, n := rows[0], filled(rows[0])
	switch {
	case n >= fullest, why.known(first) > 1:
		return false
	case n == fullest-1 && first[0] == "": // The corner of the header is empty.
		return false
	case n == 1 && fullest > 2:
		return true
	case filled(rows[1]) > n && looksLikeData(rows[1:], why): // What follows is no header, so this is one.
		return false
	case len(first) == fullest-1 && len(rows[1]) == fullest: // R's header is one short too, and its names have no spaces.
		return why.matrix || strings.Contains(strings.Join(first, ""), " ") || rows[1][0] == "" || isIDName(rows[1][0])
	}
	return 2*n <= fullest || len(first) < fullest
}

// looksLikeData reports whether the first of some rows is a row of values, not of names.
func looksLikeData(rows [][]string, why purpose) bool {
	first := rows[0]
	if len(first) < 2 || first[0] == "" || isIDName(first[0]) || why.known(first[1:]) > max(1, len(first)/2-1) && len(names.Repeated(first)) == 0 {
		return false
	}
	if !why.matrix { // A name is no number, and does not come again below.
		for _, row := range rows[1:] {
			for i := 1; i < min(len(first), len(row)); i++ {
				if first[i] != "" && (row[i] == first[i] || isNumber(first[i])) {
					return true
				}
			}
		}
		return false
	}
	numbers := 0
	for i := 1; i < len(first); i++ {
		if isNumber(first[i]) {
			numbers++
		} else if !names.Missing(first[i]) && len(rows) > 1 && i < len(rows[1]) && isNumber(rows[1][i]) {
			return false // A name above numbers.
		}
	}
	if len(rows) > 1 && len(first) == len(rows[1])-1 {
		return false
	}
	// Samples may be numbered. Their numbers are whole and distinct, above values that are not.
	numbered := numbers > 1 && len(names.Repeated(first)) == 0 && allWhole(first[len(first)-numbers:]) &&
		len(rows) > 1 && !slices.ContainsFunc(rows[1:min(len(rows), 5)], func(row []string) bool { return allWhole(row[max(0, len(row)-numbers):]) })
	return numbers > 0 && !numbered
}

// lacksFirstName recognises R's header. Rows that merely end with a delimiter do not count.
func lacksFirstName(header []string, below [][]string, width int) bool {
	return len(header) == width-1 && slices.ContainsFunc(below, func(row []string) bool { return len(row) == width && row[width-1] != "" })
}

func allNumbers(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) && !names.Missing(cell) })
}

func allWhole(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, "0123456789") != "" && !names.Missing(cell) })
}

// mostlyRagged reports whether no number of tabs is common among the lines.
func mostlyRagged(head []line) bool {
	counts := make([]int, len(head))
	for i, l := range head {
		counts[i] = bytes.Count(l.text, []byte{'\t'}) + 1
	}
	return len(head) > 20 && 4*series.Count(counts, commonest(counts)) < len(head)-series.Count(counts, 1)
}
