package ingest

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A GCT file (GenePattern) has a line with its version, a line of sizes, and a header.
// In version 1.3, rows of sample metadata follow. Then come the genes:
//
//	#1.3
//	2      3      1   1
//	id     symbol A   B   C
//	group  na     x   x   y
//	g1     TP53   1.5 2.5 3.5
//	g2     MYC    0.5 1.0 1.5

// gctPadding is what a spreadsheet may add to the first two lines.
const gctPadding = "\t ,;\""

func isGCT(start textStart) bool { return gctVersion(start.lines[0]) != "" }

// gctVersion returns the version that the first line of a GCT file gives, or "".
func gctVersion(first line) string {
	switch mark := string(bytes.Trim(first.text, gctPadding)); mark {
	case "#1.2", "#1.3":
		return mark[1:]
	}
	return ""
}

// gctSizes are what the second line promises.
type gctSizes struct {
	line                        int // Its number, for messages.
	genes, samples              int
	geneColumns, sampleMetadata int // The columns between the ids and the samples; the rows above the genes.
}

// openGCT reads what stands above the genes, and holds the file to its sizes.
func openGCT(g *grid, text *textRows) error {
	var top [3]line
	for i := range top {
		var err error
		top[i], err = text.nextRecord()
		if errors.Is(err, io.EOF) {
			return g.source.errorf("this GCT file ends within its header; fetch it again")
		}
		if err != nil {
			return err
		}
	}
	version := gctVersion(top[0])
	g.source.file.Format = "GCT " + version
	sizes, ok := parseGCTSizes(top[1], version)
	if !ok {
		return g.source.errorf("line %d should count the rows and the samples, as GCT %s requires",
			top[1].number, version)
	}

	g.names = text.split(top[2])
	for len(g.names) > 1 && g.names[len(g.names)-1] == "" {
		g.names = g.names[:len(g.names)-1]
	}
	named := len(g.names) - 1 - sizes.geneColumns
	if named != sizes.samples {
		return g.source.errorf("line %d promises %s, but the header names %d; "+
			"correct the line, or fetch the file again",
			sizes.line, words.Count(sizes.samples, "sample"), max(0, named))
	}
	g.labelColumn = 0
	g.firstSample = 1 + sizes.geneColumns

	text.checkRowCount = func(found int) error {
		if found == sizes.genes {
			return nil
		}
		return g.source.errorf("line %d promises %s, but there are %s; if the file is not truncated, correct that line",
			sizes.line, words.Count(sizes.genes, "row"), words.Int(found))
	}
	return readGCTMetadata(g, text, sizes)
}

// parseGCTSizes reads two numbers or four. With two, version 1.2 has one column of descriptions, and 1.3 has none.
func parseGCTSizes(second line, version string) (gctSizes, bool) {
	sizes := gctSizes{line: second.number}
	if version != "1.3" {
		sizes.geneColumns = 1
	}
	fields := strings.FieldsFunc(string(second.text), func(r rune) bool { return strings.ContainsRune(gctPadding, r) })
	if len(fields) != 2 && len(fields) != 4 {
		return sizes, false
	}
	inOrder := []*int{&sizes.genes, &sizes.samples, &sizes.geneColumns, &sizes.sampleMetadata}
	for i, field := range fields {
		size, err := strconv.Atoi(field)
		if err != nil || size < 0 {
			return sizes, false
		}
		*inOrder[i] = size
	}
	return sizes, true
}

// readGCTMetadata makes a sample sheet of the rows of sample metadata, if there are any.
func readGCTMetadata(g *grid, text *textRows, sizes gctSizes) error {
	const missing = "-666" // The Connectivity Map's mark.
	if sizes.sampleMetadata == 0 {
		return nil
	}
	g.sheet = &Table{File: g.source.file, Columns: []Column{{Name: "sample", Values: g.names[g.firstSample:]}}}
	for range sizes.sampleMetadata {
		row, err := text.nextRecord()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		cells := text.split(row)
		if len(cells) < len(g.names) {
			return g.source.errorf("the sample metadata is shorter than line %d promises; fetch the file again",
				sizes.line)
		}
		values := cells[g.firstSample:len(g.names)]
		for i, value := range values {
			if value == missing {
				values[i] = ""
			}
		}
		g.sheet.Columns = append(g.sheet.Columns, Column{Name: cells[0], Values: values})
	}
	return nil
}
