// Package spreadsheet keeps text in TSV and CSV files from running as a spreadsheet formula,
// and knows how much a worksheet holds.
package spreadsheet

import (
	"strconv"
	"strings"
)

// Escape puts an apostrophe before text that a spreadsheet would run. It does
// the same for text that Unescape would otherwise change.
func Escape(s string) string {
	if risky(s) {
		return "'" + s
	}
	return s
}

// Unescape undoes Escape.
func Unescape(s string) string {
	if s != "" && s[0] == '\'' && risky(s) {
		return s[1:]
	}
	return s
}

func risky(s string) bool {
	for s != "" && (s[0] == '\'' || s[0] == ' ') {
		s = s[1:]
	}
	if s == "" {
		return false
	}
	switch s[0] {
	case '=', '@', '\t', '\r':
		return true
	case '+', '-': // A lone sign and a plain number are harmless.
		_, err := strconv.ParseFloat(s, 64)
		return len(s) > 1 && (err != nil || strings.ContainsAny(s, "xXiI"))
	}
	return false
}
