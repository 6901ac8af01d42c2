package delimited

import (
	"bytes"
	"slices"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

// A Delimiter separates fields.
type Delimiter byte

// spaces is the delimiter that stands for any run of spaces and tabs.
const spaces Delimiter = ' '

// delimiters are tried in this order, and the earlier wins a tie.
var delimiters = []Delimiter{'\t', ';', ',', '|', spaces}

var delimiterNames = map[Delimiter]string{'\t': "tab", ';': "semicolon", ',': "comma", '|': "bar", spaces: "space"}

// FindDelimiter picks the delimiter that cuts the most lines into equal numbers of fields.
// Tabs win whenever they cut the lines at all, and spaces only when nothing else does.
func FindDelimiter(head []Line) Delimiter {
	if declared, ok := declaredDelimiter(head[0]); ok {
		return declared
	}
	lines := slices.DeleteFunc(slices.Clone(head), Line.IsComment)
	best, bestScore := Delimiter('\t'), 0
	for _, candidate := range delimiters {
		if candidate == spaces && bestScore > 0 {
			break
		}
		widths := make([]int, len(lines))
		for i, each := range lines {
			widths[i] = candidate.countFields(each.Text)
		}
		if !candidate.makesTable(widths) {
			continue
		}
		if candidate == '\t' {
			return candidate
		}
		if score := evenness(widths); score > bestScore {
			best, bestScore = candidate, score
		}
	}
	return best
}

// declaredDelimiter reads a first line such as "sep=;", which is Excel's convention.
func declaredDelimiter(first Line) (Delimiter, bool) {
	declared, ok := bytes.CutPrefix(bytes.Trim(first.Text, `"`), []byte("sep="))
	if !ok || len(declared) != 1 || !bytes.ContainsAny(declared, ",;|\t") {
		return 0, false
	}
	return Delimiter(declared[0]), true
}

// makesTable reports whether the delimiter cuts most lines, given their numbers of fields.
// Under long titles it is enough to cut the last line and one more, but titles have spaces too.
func (d Delimiter) makesTable(widths []int) bool {
	linesCut := len(widths) - series.Count(widths, 1)
	if 2*linesCut > len(widths) {
		return true
	}
	return d != spaces && linesCut >= 2 && widths[len(widths)-1] > 1
}

// evenness scores 2 for each line of the commonest width, and 1 for a line that is one short, as R's header is.
func evenness(widths []int) int {
	usual := CommonestWidth(widths)
	score := 2 * series.Count(widths, usual)
	if usual > 2 {
		score += series.Count(widths, usual-1)
	}
	return score
}

// CommonestWidth returns the most frequent width above 1, the later one in a tie; or 1.
func CommonestWidth(widths []int) int {
	frequency := map[int]int{}
	commonest := 1
	for _, width := range widths {
		if width <= 1 {
			continue
		}
		frequency[width]++
		if frequency[width] >= frequency[commonest] {
			commonest = width
		}
	}
	return commonest
}

// isTooWide reports whether any delimiter would cut a line into more columns than the limit.
func (l Line) isTooWide() bool {
	return slices.ContainsFunc(delimiters, func(d Delimiter) bool {
		return bytes.Count(l.Text, []byte{byte(d)}) > limit.Columns
	})
}

// cut returns the first field of text without its quotes, and what follows its delimiter.
// more is false if that field is the last, and unclosed is true if text ends inside its quotes.
//
// Quoting is that of RFC 4180, or R's with a backslash. A quote anywhere else is text.
func (d Delimiter) cut(text []byte) (field, rest []byte, more, unclosed bool) {
	start := d.skipPadding(text, 0)
	if start < len(text) && text[start] == '"' {
		closing, end, hasEscapes := d.closingQuote(text, start+1)
		if closing != none {
			field = text[start+1 : closing]
			if hasEscapes {
				field = bytes.ReplaceAll(field, []byte(`""`), []byte(`"`))
				field = bytes.ReplaceAll(field, []byte(`\"`), []byte(`"`))
			}
			rest, more = d.after(text, end)
			return field, rest, more, false
		}
		unclosed = end == len(text)
	}
	end := start
	for !d.endsField(text, end) {
		end++
	}
	rest, more = d.after(text, end)
	return text[start:end], rest, more, unclosed
}

// closingQuote searches a quoted field from the given offset on. It returns
// the quote that closes the field and the field's end, or none and how far it looked.
func (d Delimiter) closingQuote(text []byte, from int) (closing, end int, hasEscapes bool) {
	for {
		distance := bytes.IndexByte(text[from:], '"')
		if distance < 0 {
			return none, len(text), false
		}
		quote := from + distance
		end = quote + 1
		for d != spaces && end < len(text) && text[end] == ' ' {
			end++
		}
		couldClose := d.endsField(text, end)
		doubled := quote+1 < len(text) && text[quote+1] == '"'
		// In "a\"" the second quote closes the field, but in "a\""b" the two are a pair.
		isPair := doubled && !d.endsField(text, quote+2)
		switch {
		case text[quote-1] == '\\' && !couldClose && !isPair:
			from, hasEscapes = quote+1, true
		case doubled:
			from, hasEscapes = quote+2, true
		case couldClose:
			return quote, end, hasEscapes
		default:
			return none, quote, false
		}
	}
}

// endsField reports whether the offset is that of a delimiter, or the end of text.
func (d Delimiter) endsField(text []byte, offset int) bool {
	if offset >= len(text) {
		return true
	}
	return text[offset] == byte(d) || (d == spaces && text[offset] == '\t')
}

// skipPadding returns the first offset from the given one that holds no padding.
func (d Delimiter) skipPadding(text []byte, offset int) int {
	for ; offset < len(text); offset++ {
		isPadding := text[offset] == ' ' || (d == spaces && text[offset] == '\t')
		if !isPadding {
			break
		}
	}
	return offset
}

// after returns what follows the delimiter at end, if there is one.
func (d Delimiter) after(text []byte, end int) (rest []byte, more bool) {
	if d == spaces {
		end = d.skipPadding(text, end)
		return text[end:], end < len(text)
	}
	if end == len(text) {
		return nil, false
	}
	return text[end+1:], true
}

// endsInQuotes reports whether a quoted field runs on past the end of text.
func (d Delimiter) endsInQuotes(text []byte) bool {
	for more := true; more && bytes.IndexByte(text, '"') >= 0; {
		var unclosed bool
		_, text, more, unclosed = d.cut(text)
		if unclosed {
			return true
		}
	}
	return false
}

// countFields returns the number of fields in text, which is at least 1.
func (d Delimiter) countFields(text []byte) int {
	fields := 0
	for more := true; more; fields++ {
		_, text, more, _ = d.cut(text)
	}
	return fields
}

// Split returns the cells of a line: at least one.
func (r *LineReader) Split(text []byte, d Delimiter) []string {
	cells := make([]string, 0, 1+bytes.Count(text, []byte{byte(d)}))
	for more := true; more; {
		var field []byte
		field, text, more, _ = d.cut(text)
		cells = append(cells, r.cell(field))
	}
	return cells
}

// cell returns a field as clean text.
func (r *LineReader) cell(field []byte) string {
	return spreadsheet.Unescape(celltext.Trim(r.Decode(field)))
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
