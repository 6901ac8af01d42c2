package delimited

import (
	"bytes"
	"slices"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A Delimiter separates fields.
type Delimiter byte

// spaces is the delimiter that stands for any run of spaces and tabs.
const spaces Delimiter = ' '

// delimiters are tried in this order, and the earlier wins a tie.
var delimiters = []Delimiter{'\t', ';', ',', '|', spaces}

var delimiterNames = map[Delimiter]string{'\t': "tab", ';': "semicolon", ',': "comma", '|': "bar", spaces: "space"}

// findDelimiter picks the delimiter that cuts the most lines into equal numbers of fields.
// Tabs win whenever they cut the lines at all, and spaces only when nothing else does.
func findDelimiter(head []Line) Delimiter {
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
