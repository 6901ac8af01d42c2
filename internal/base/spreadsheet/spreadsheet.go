// Package spreadsheet keeps text in TSV and CSV files from running as a spreadsheet formula,
// and knows how much a worksheet holds.
package spreadsheet

import (
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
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

// The size of a worksheet in Excel, and so in any xlsx file.
const (
	MostRows    = 1 << 20
	MostColumns = 1 << 14
)

// CheckSize refuses a table that has at least so many rows and columns, if it would
// not fit in a worksheet under its header. table is what the message calls it.
func CheckSize(table string, rows, columns int) error {
	const remedy = "give --format tsv or --format parquet"
	switch {
	case rows >= MostRows:
		return refusal.Errorf("%s would have at least %s rows, and an xlsx worksheet holds only %s under its header; %s",
			table, words.Int(rows), words.Int(MostRows-1), remedy)
	case columns > MostColumns:
		return refusal.Errorf("%s would have at least %s columns, and an xlsx worksheet holds only %s; %s",
			table, words.Int(columns), words.Int(MostColumns), remedy)
	}
	return nil
}
