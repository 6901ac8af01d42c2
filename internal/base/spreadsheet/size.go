package spreadsheet

import (
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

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
