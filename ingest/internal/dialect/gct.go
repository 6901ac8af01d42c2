package dialect

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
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

func isGCT(start delimited.Start) bool { return gctVersion(start.Lines[0]) != "" }

// gctVersion returns the version that the first line of a GCT file gives, or "".
func gctVersion(first delimited.Line) string {
	switch mark := string(bytes.Trim(first.Text, gctPadding)); mark {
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
func openGCT(g *grid.Grid, text *delimited.Rows) error {
	var top [3]delimited.Line
	for i := range top {
		var err error
		top[i], err = text.NextRecord()
		if errors.Is(err, io.EOF) {
			return g.Source.Errorf("this GCT file ends within its header; fetch it again")
		}
		if err != nil {
			return err
		}
	}
	version := gctVersion(top[0])
	g.Source.File.Format = "GCT " + version
	sizes, ok := parseGCTSizes(top[1], version)
	if !ok {
		return g.Source.Errorf("line %d should count the rows and the samples, as GCT %s requires",
			top[1].Number, version)
	}

	g.Names = text.Split(top[2])
	for len(g.Names) > 1 && g.Names[len(g.Names)-1] == "" {
		g.Names = g.Names[:len(g.Names)-1]
	}
	named := len(g.Names) - 1 - sizes.geneColumns
	if named != sizes.samples {
		return g.Source.Errorf("line %d promises %s, but the header names %d; "+
			"correct the line, or fetch the file again",
			sizes.line, words.Count(sizes.samples, "sample"), max(0, named))
	}
	g.LabelColumn = 0
	g.FirstSample = 1 + sizes.geneColumns

	text.CheckRowCount = func(found int) error {
		if found == sizes.genes {
			return nil
		}
		return g.Source.Errorf("line %d promises %s, but there are %s; if the file is not truncated, correct that line",
			sizes.line, words.Count(sizes.genes, "row"), words.Int(found))
	}
	return readGCTMetadata(g, text, sizes)
}

// parseGCTSizes reads two numbers or four. With two, version 1.2 has one column of descriptions, and 1.3 has none.
func parseGCTSizes(second delimited.Line, version string) (gctSizes, bool) {
	sizes := gctSizes{line: second.Number}
	if version != "1.3" {
		sizes.geneColumns = 1
	}
	fields := strings.FieldsFunc(string(second.Text), func(r rune) bool { return strings.ContainsRune(gctPadding, r) })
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
func readGCTMetadata(g *grid.Grid, text *delimited.Rows, sizes gctSizes) error {
	const missing = "-666" // The Connectivity Map's mark.
	if sizes.sampleMetadata == 0 {
		return nil
	}
	g.Sheet = &grid.Table{Columns: []grid.Column{{Name: "sample", Values: g.Names[g.FirstSample:]}}}
	for range sizes.sampleMetadata {
		row, err := text.NextRecord()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		cells := text.Split(row)
		if len(cells) < len(g.Names) {
			return g.Source.Errorf("the sample metadata is shorter than line %d promises; fetch the file again",
				sizes.line)
		}
		values := cells[g.FirstSample:len(g.Names)]
		for i, value := range values {
			if value == missing {
				values[i] = ""
			}
		}
		g.Sheet.Columns = append(g.Sheet.Columns, grid.Column{Name: cells[0], Values: values})
	}
	return nil
}
