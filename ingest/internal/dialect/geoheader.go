package dialect

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// GEO puts quotes around what a submitter typed, and escapes nothing. So a cell of its
// header may hold quotes, tabs and line breaks, and only the number of samples shows how to cut a line.

// geoFieldStart tells a line such as !Series_title from the rest of a cell that happens to start with !.
var geoFieldStart = regexp.MustCompile(`^"*![A-Za-z]+_`)

// readGEOSampleLines reads up to the table. It returns the lines that describe the samples, each whole again if a
// line break in a cell had cut it.
func readGEOSampleLines(s *source.Source, text *delimited.Rows) ([]delimited.Line, error) {
	head, err := text.Lines.Head()
	if err != nil {
		return nil, err
	}
	if bytes.ContainsRune(head[0].Text, '\t') { // Long descriptions can mislead the search for the delimiter.
		text.Delimiter = '\t'
	}
	var described []delimited.Line
	inSampleLine := false
	for {
		next, err := text.Lines.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, s.Errorf("this GEO file ends before its table begins; fetch the series matrix again")
		case err != nil:
			return nil, err
		case next.StartsWith(geoBegin):
			return described, nil
		case next.StartsWith("!Sample_"):
			next.Text = slices.Clip(next.Text) // So that appending makes a copy.
			described = append(described, next)
			inSampleLine = true
		case geoFieldStart.Match(next.Text):
			inSampleLine = false
		case next.IsBlank() && !bytes.ContainsRune(next.Text, '"'):
		case inSampleLine:
			last := &described[len(described)-1]
			last.Text = append(append(last.Text, ' '), next.Text...)
		}
	}
}

// geoFields returns each line's name without "!Sample_", and its cell for each of so many samples.
func geoFields(s *source.Source, text *delimited.Rows, lines []delimited.Line, samples int) ([]grid.Column, error) {
	var fields []grid.Column
	for _, each := range lines {
		cells := cutGEOLine(text, each, 1+samples)
		if cells == nil {
			return nil, s.Errorf("line %d does not have one value for each of the %s, so they cannot be "+
				"told apart; look for a stray tab or quotation mark, or remove the line",
				each.Number, words.Count(samples, "sample"))
		}
		for i, cell := range cells {
			cells[i] = celltext.Trim(strings.Map(controlToSpace, cell))
		}
		fields = append(fields, grid.Column{Name: strings.TrimPrefix(cells[0], "!Sample_"), Values: cells[1:]})
	}
	return fields, nil
}

// cutGEOLine cuts a line into so many cells, or returns nil. A line that a spreadsheet has saved may have fewer.
func cutGEOLine(text *delimited.Rows, l delimited.Line, width int) []string {
	usual := text.Split(l)
	for len(usual) > width && usual[len(usual)-1] == "" {
		usual = usual[:len(usual)-1]
	}
	keepsQuote := func(cell string) bool { return strings.HasPrefix(cell, `"`) || strings.HasSuffix(cell, `"`) }
	if len(usual) == width && !slices.ContainsFunc(usual, keepsQuote) {
		return usual
	}
	delimiter := string(rune(text.Delimiter))
	name, values, _ := strings.Cut(celltext.Trim(text.Lines.Decode(l.Text)), delimiter)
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
