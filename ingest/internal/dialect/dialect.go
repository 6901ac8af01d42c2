// Package dialect reads the formats of text that have a header of their own: GEO's two, GCT, .cls and
// nf-core's contrasts. A new one is a file here and one line of [All]; gct.go is a short example.
package dialect

import (
	"bytes"
	"regexp"

	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/gff"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// none stands for an index that is not there, as slices.Index gives it.
const none = -1

// All are tried in order. Text that is none of them is a plain table.
var All = []delimited.Dialect{
	{Recognise: isGEO, Open: openGEO},
	{Recognise: isGDS, Open: openGDS},
	{Recognise: isContrastsYAML, Open: openContrastsYAML},
	{Recognise: isGCT, Open: openGCT},
	{Recognise: isCLS, Open: openCLS},
	{Recognise: isJSON, Open: refuse("this is JSON, which gxpipe does not read; save it as a table, such as CSV")},
	{Recognise: isGFFForMatrix, Open: refuse("this is gene annotation (GTF or GFF), not a matrix; " +
		"give it as --annotation")},
	{Recognise: isGMTForMatrix, Open: refuse("its lines differ widely in length, so it is no matrix; " +
		"if it holds gene sets (GMT), give it as --gene-sets")},
}

// refuse stands in for the open function of a format that was given in the wrong place.
func refuse(advice string) func(*grid.Grid, *delimited.Rows) error {
	return func(g *grid.Grid, _ *delimited.Rows) error { return g.Source.Errorf("%s", advice) }
}

// jsonOpening matches brackets that stand alone on their line, or that lead to an object's first "key":.
var jsonOpening = regexp.MustCompile(`^\s*[\[{][\[{\s]*($|"[^"]*"\s*:)`)

func isJSON(start delimited.Start) bool { return jsonOpening.Match(start.Lines[0].Text) }

// isGFFForMatrix recognises annotation that is given as a matrix.
func isGFFForMatrix(start delimited.Start) bool {
	return start.Purpose.Matrix && gff.IsFeatureLine(start.Lines[len(start.Lines)-1].Text)
}

// isGMTForMatrix recognises gene sets that are given as a matrix: among
// many lines with tabs, not even a quarter have the same number of them.
func isGMTForMatrix(start delimited.Start) bool {
	if !start.Purpose.Matrix || start.Delimiter != '\t' || len(start.Lines) <= 20 {
		return false
	}
	widths := make([]int, len(start.Lines))
	for i, each := range start.Lines {
		widths[i] = bytes.Count(each.Text, []byte{'\t'}) + 1
	}
	withTabs := len(widths) - series.Count(widths, 1)
	alike := series.Count(widths, delimited.CommonestWidth(widths))
	return 4*alike < withTabs
}
