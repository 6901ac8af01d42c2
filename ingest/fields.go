package ingest

import (
	"bytes"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

// A delimiter separates fields. A space stands for any run of spaces and tabs.
type delimiter byte

// cut returns the first field of s without its quotes, and what follows its
// delimiter. Quoting is that of RFC 4180, or R's with a backslash; a quote
// anywhere else is text. open is set if s ends inside quotes.
func (d delimiter) cut(s []byte) (field, rest []byte, more, open bool) {
	start := d.skipPadding(s, 0)
	if start < len(s) && s[start] == '"' {
		closing, after, escaped := d.closingQuote(s, start+1)
		if closing >= 0 {
			if field = s[start+1 : closing]; escaped {
				field = bytes.ReplaceAll(bytes.ReplaceAll(field, []byte(`""`), []byte(`"`)), []byte(`\"`), []byte(`"`))
			}
			rest, more = d.after(s, after)
			return field, rest, more, false
		}
		open = after == len(s)
	}
	end := start
	for end < len(s) && !d.is(s[end]) {
		end++
	}
	rest, more = d.after(s, end)
	return s[start:end], rest, more, open
}

// closingQuote returns the quote that ends a field and the field's end, or −1 and how far it looked.
func (d delimiter) closingQuote(s []byte, from int) (closing, end int, escaped bool) {
	for {
		i := bytes.IndexByte(s[from:], '"')
		if i < 0 {
			return -1, len(s), false
		}
		i += from
		end = i + 1
		for d != ' ' && end < len(s) && s[end] == ' ' {
			end++
		}
		ends := end == len(s) || d.is(s[end])
		switch {
		case s[i-1] == '\\' && !ends && (s[i+1] != '"' || i+2 == len(s) || d.is(s[i+2])):
			from, escaped = i+1, true
		case i+1 < len(s) && s[i+1] == '"':
			from, escaped = i+2, true
		case ends:
			return i, end, escaped
		default:
			return -1, i, false
		}
	}
}

func (d delimiter) is(b byte) bool { return b == byte(d) || d == ' ' && b == '\t' }

func (d delimiter) skipPadding(s []byte, i int) int {
	for i < len(s) && (s[i] == ' ' || d == ' ' && s[i] == '\t') {
		i++
	}
	return i
}

// after returns what follows the delimiter at end, if there is one.
func (d delimiter) after(s []byte, end int) (rest []byte, more bool) {
	if d == ' ' {
		end = d.skipPadding(s, end)
		return s[end:], end < len(s)
	}
	if end == len(s) {
		return nil, false
	}
	return s[end+1:], true
}

// endsInQuotes reports whether a quoted field runs on past the end of s.
func (d delimiter) endsInQuotes(s []byte) bool {
	for more := true; more && bytes.IndexByte(s, '"') >= 0; {
		var open bool
		if _, s, more, open = d.cut(s); open {
			return true
		}
	}
	return false
}

// split returns the cleaned fields of a line.
func (l *lineReader) split(text []byte, d delimiter) []string {
	var cells []string
	for more := true; more; {
		var field []byte
		field, text, more, _ = d.cut(text)
		cells = append(cells, l.cell(field))
	}
	return cells
}

// cell returns a field as clean text.
func (l *lineReader) cell(field []byte) string { return spreadsheet.Unescape(trim(l.decode(field))) }

// trim drops stray spaces, invisible ones too.
func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

func (d delimiter) count(text []byte) int {
	n := 0
	for more := true; more; n++ {
		_, text, more, _ = d.cut(text)
	}
	return n
}

func (d delimiter) String() string {
	return map[delimiter]string{'\t': "tab", ',': "comma", ';': "semicolon", '|': "bar", ' ': "space"}[d] + "-separated text"
}
