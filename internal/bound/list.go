package bound

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

// A List is some genes, by the names that the user knows them by.
type List struct {
	Name    string
	Entries []string
}

// ReadLists reads each set of a file of sets as a list. All other files together make one list, so that the genes that
// go up and those that go down can be bounded as one. The path "-" is standard input. genes is the run's gene table.
func ReadLists(paths []string, genes *ingest.Table, log *remarks.Log) ([]List, error) {
	x, err := newGeneIndex(genes)
	if err != nil {
		return nil, err
	}
	var lists []List
	var plainFiles, entries []string
	for _, path := range paths {
		sets, err := x.readSets(path, log)
		if err != nil {
			return nil, err
		}
		if sets != nil {
			lists = append(lists, sets...)
			continue
		}
		more, err := readEntries(path, log)
		if err != nil {
			return nil, err
		}
		plainFiles = append(plainFiles, path)
		entries = append(entries, more...)
	}
	if plainFiles != nil {
		lists = append(lists, List{strings.Join(plainFiles, " + "), entries})
	}
	return lists, nil
}

// readEntries returns the lines of a text file, or the first column of a workbook, a Parquet file or the like.
func readEntries(path string, log *remarks.Log) ([]string, error) {
	text, err := readText(path)
	if err != nil {
		return nil, refusal.Errorf("%s: cannot read it: %w; check the path", path, err)
	}
	if !bytes.ContainsRune(text, 0) {
		var lines []string
		for line := range bytes.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
			decoded, assumed := charset.Decode(line)
			if assumed {
				log.Warnf("%s: %s", path, charset.Warning)
			}
			lines = append(lines, decoded)
		}
		return withoutRowNumbers(lines), nil
	}
	if path == "-" {
		return nil, refusal.Errorf("standard input is not text; give one gene id a line, or name the file")
	}
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		return nil, err
	}
	if len(table.Columns) == 0 {
		return nil, refusal.Errorf("%s: it has no column of genes; give one gene id a line", path)
	}
	log.Add(remarks.Log{Warnings: table.Warnings})
	first := table.Columns[0]
	return append([]string{first.Name}, first.Values...), nil // A list may have no header.
}

// withoutRowNumbers drops the first column that R and pandas write: it has no name, and counts from 1 or 0.
// Such numbers could pass for Entrez ids.
func withoutRowNumbers(lines []string) []string {
	if len(lines) < 2 {
		return lines
	}
	header, _ := cutCell(lines[0])
	first, _ := cutCell(lines[1])
	start := slices.Index([]string{"0", "1"}, first)
	if header != "" || start < 0 {
		return lines
	}
	var rests []string
	for i, line := range lines[1:] {
		number, rest := cutCell(line)
		if number != strconv.Itoa(start+i) || rest == "" {
			return lines
		}
		rests = append(rests, rest)
	}
	return rests
}

func readText(path string) ([]byte, error) {
	file := os.Stdin
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return nil, errors.Unwrap(err)
		}
		defer func() { _ = opened.Close() }() // It was only read.
		file = opened
	}
	const mostBytes = 1 << 30
	return io.ReadAll(transform.NewReader(io.LimitReader(file, mostBytes), unicode.BOMOverride(transform.Nop)))
}

// cutCell returns the first cell of a table's row, tidied, and the rest of the row.
func cutCell(row string) (cell, rest string) {
	end := strings.IndexAny(row, "\t,;")
	if end < 0 {
		return tidy(row), ""
	}
	return tidy(row[:end]), row[end+1:]
}

func tidy(cell string) string { return spreadsheet.Unescape(strings.Trim(cell, " \t\u00a0\"")) }
