// Package words phrases counts, lists and commands for messages.
package words

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Int writes n with commas between the thousands.
func Int(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes n and a noun with a regular plural: "1 gene", "2,000 genes".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Int(n) + " " + noun
}

// List quotes the first few names, and counts the rest.
func List(names []string) string {
	const most = 12
	if len(names) == 0 {
		return "none"
	}
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	s := strings.Join(quoted, ", ")
	if len(names) > most {
		s += fmt.Sprintf(" and %s more", Int(len(names)-most))
	}
	return s
}

// Quote quotes a user's text for a message: control characters are escaped,
// and a very long text is cut.
func Quote(s string) string {
	const most = 100
	if r := []rune(s); len(r) > most {
		s = string(r[:most]) + "…"
	}
	return strconv.Quote(s)
}

// Or joins choices as "a, b or c".
func Or[S ~string](choices []S) string { return series(choices, " or ") }

// And joins items as "a, b and c".
func And[S ~string](items []S) string { return series(items, " and ") }

func series[S ~string](items []S, last string) string {
	var b strings.Builder
	for i, item := range items {
		switch {
		case i == 0:
		case i == len(items)-1:
			b.WriteString(last)
		default:
			b.WriteString(", ")
		}
		b.WriteString(string(item))
	}
	return b.String()
}

var shellSafe = regexp.MustCompile(`^[A-Za-z0-9_@%+:,./-][A-Za-z0-9_@%+=:,./-]*$`)

// Command joins args into a line that a POSIX shell splits into the same args.
func Command(args ...string) string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		if !shellSafe.MatchString(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		quoted[i] = arg
	}
	return strings.Join(quoted, " ")
}

// Printable replaces the control characters of a text, but for line breaks, so
// that names from a file cannot steer a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return '\ufffd'
		}
		return r
	}, s)
}

// Wrap breaks a paragraph into lines of at most 100 characters where it can.
// The first line starts with lead, and the others with as many spaces.
func Wrap(lead, paragraph string) string {
	const width = 100
	var b strings.Builder
	indent := utf8.RuneCountInString(lead)
	b.WriteString(lead)
	column := indent
	for i, word := range strings.Fields(paragraph) {
		n := utf8.RuneCountInString(word)
		if i > 0 && column+1+n > width {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += n
	}
	return b.String() + "\n"
}

// CommaList joins items with commas, and puts those that hold one in double quotes.
func CommaList(items []string) string {
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll([][]string{items}) // A Builder cannot fail.
	return strings.TrimSuffix(b.String(), "\n")
}

// Bytes words an amount of memory, as in 0.5 GB or 24 GB.
func Bytes(bytes int) string {
	gigabytes := float64(bytes) / 1e9
	if gigabytes < 10 {
		return strconv.FormatFloat(gigabytes, 'f', 1, 64) + " GB"
	}
	return Int(int(gigabytes+0.5)) + " GB"
}

// Percent writes a share to four digits: 0.05 is "5%".
func Percent(share float64) string {
	return strconv.FormatFloat(100*share, 'g', 4, 64) + "%"
}

// FalseCalls words the event whose chance the k-FWER is.
func FalseCalls(k int) string {
	if k == 1 {
		return "any false call"
	}
	return fmt.Sprintf("%d or more false calls", k)
}

// Examples quotes the first three names.
func Examples(names []string) string {
	return List(names[:min(3, len(names))])
}

// Some joins the first three items, and counts the rest: "a, b, c and 2 more".
func Some(items []string) string {
	const most = 3
	if len(items) <= most+1 {
		return And(items)
	}
	return fmt.Sprintf("%s and %s more", strings.Join(items[:most], ", "), Int(len(items)-most))
}
