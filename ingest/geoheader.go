package ingest

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// GEO puts quotes around what a submitter typed, and escapes nothing. So a cell of its
// header may hold quotes, tabs and line breaks, and only the number of samples shows how to cut a line.

// geoFieldStart tells a line such as !Series_title from the rest of a cell that happens to start with !.
var geoFieldStart = regexp.MustCompile(`^"*![A-Za-z]+_`)

// readGEOSampleLines reads up to the table. It returns the lines that describe the samples, each whole again if a
// line break in a cell had cut it.
func readGEOSampleLines(text *textRows) ([]line, error) {
	head, err := text.lines.head()
	if err != nil {
		return nil, err
	}
	if bytes.ContainsRune(head[0].text, '\t') { // Long descriptions can mislead findDelimiter.
		text.delimiter = '\t'
	}
	var described []line
	inSampleLine := false
	for {
		next, err := text.lines.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, text.source.errorf("this GEO file ends before its table begins; fetch the series matrix again")
		case err != nil:
			return nil, err
		case next.startsWith(geoBegin):
			return described, nil
		case next.startsWith("!Sample_"):
			next.text = slices.Clip(next.text) // So that appending makes a copy.
			described = append(described, next)
			inSampleLine = true
		case geoFieldStart.Match(next.text):
			inSampleLine = false
		case next.isBlank() && !bytes.ContainsRune(next.text, '"'):
		case inSampleLine:
			last := &described[len(described)-1]
			last.text = append(append(last.text, ' '), next.text...)
		}
	}
}

// geoFields returns each line's name without "!Sample_", and its cell for each of so many samples.
func geoFields(text *textRows, lines []line, samples int) ([]Column, error) {
	var fields []Column
	for _, each := range lines {
		cells := cutGEOLine(text, each, 1+samples)
		if cells == nil {
			return nil, text.source.errorf("line %d does not have one value for each of the %s, so they cannot be "+
				"told apart; look for a stray tab or quotation mark, or remove the line",
				each.number, words.Count(samples, "sample"))
		}
		for i, cell := range cells {
			cells[i] = trim(strings.Map(controlToSpace, cell))
		}
		fields = append(fields, Column{Name: strings.TrimPrefix(cells[0], "!Sample_"), Values: cells[1:]})
	}
	return fields, nil
}

// cutGEOLine cuts a line into so many cells, or returns nil. A line that a spreadsheet has saved may have fewer.
func cutGEOLine(text *textRows, l line, width int) []string {
	usual := text.split(l)
	for len(usual) > width && usual[len(usual)-1] == "" {
		usual = usual[:len(usual)-1]
	}
	keepsQuote := func(cell string) bool { return strings.HasPrefix(cell, `"`) || strings.HasSuffix(cell, `"`) }
	if len(usual) == width && !slices.ContainsFunc(usual, keepsQuote) {
		return usual
	}
	delimiter := string(rune(text.delimiter))
	name, values, _ := strings.Cut(trim(text.lines.decode(l.text)), delimiter)
	for _, separator := range []string{`"` + delimiter + `"`, delimiter} {
		cells := slices.Concat([]string{name}, strings.Split(values, separator))
		if len(cells) != width {
			continue
		}
		for i, cell := range cells {
			cells[i] = strings.Trim(cell, `" `)
		}
		return cells
	}
	asGEOWrites := strings.HasPrefix(values, `"`) && strings.HasSuffix(values, `"`)
	if len(usual) == width || len(usual) < width && !asGEOWrites {
		return usual
	}
	return nil
}

func controlToSpace(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}
