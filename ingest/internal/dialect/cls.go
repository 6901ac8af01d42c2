package dialect

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
	"github.com/gxpipe/gxpipe/ingest/internal/delimited"
	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// GenePattern's class file is a sample sheet with no sample names. It counts the samples and the classes,
// names the classes, and labels each sample. Or else it has a name and the values of each variable:
//
//	3 2 1         #numeric
//	# ALL AML     #age
//	0 1 1         41 35 62

const clsNumeric = "#numeric"

var clsCounts = regexp.MustCompile(`^\s*(\d+)\s+(\d+)\s+1\s*$`)

// isCLS recognises a class file that is given as a sample sheet or as a matrix.
func isCLS(start delimited.Start) bool {
	expected := start.Purpose.Sheet || start.Purpose.Matrix
	if !expected || len(start.Lines) < 2 || !bytes.HasPrefix(start.Lines[1].Text, []byte("#")) {
		return false
	}
	first := start.Lines[0].Text
	return clsCounts.Match(first) || string(bytes.TrimSpace(first)) == clsNumeric
}

// openCLS reads the whole file into the grid's sheet. The grid itself has no columns.
func openCLS(g *grid.Grid, text *delimited.Rows) error {
	if g.Purpose.Matrix {
		return g.Source.Errorf("this is a class file, not a matrix; give it as --samples")
	}
	g.Source.File.Format = "CLS"
	var lines [][]string // The words of each.
	err := text.Lines.Each(func(l delimited.Line) error {
		lines = append(lines, strings.Fields(text.Lines.Decode(l.Text)))
		return nil
	})
	if err != nil {
		return err
	}
	g.Sheet = &grid.Table{Origin: grid.Origin{Positional: true}}
	if lines[0][0] == clsNumeric {
		g.Sheet.Columns, err = clsVariables(g.Source, lines[1:])
	} else {
		g.Sheet.Columns, err = clsClasses(g.Source, lines, g.Options.ClassOrder)
	}
	return err
}

// withoutHash returns the words of a line as one text, without the # that starts it.
func withoutHash(lineWords []string) string {
	return strings.TrimPrefix(strings.Join(lineWords, " "), "#")
}

// withoutQuotes undoes the quoting with which R writes words.
func withoutQuotes(quoted []string) []string {
	bare := make([]string, len(quoted))
	for i, word := range quoted {
		bare[i] = strings.Trim(word, `"'`)
	}
	return bare
}

// clsVariables reads pairs of lines: a variable's name, and its values.
func clsVariables(s *source.Source, lines [][]string) ([]grid.Column, error) {
	var columns []grid.Column
	for pair := range slices.Chunk(lines, 2) {
		if len(pair) < 2 || len(pair[1]) != len(lines[1]) {
			return nil, s.Errorf("each name in a numeric .cls file needs a line with a value for every sample")
		}
		columns = append(columns, grid.Column{Name: celltext.Trim(withoutHash(pair[0])), Values: pair[1]})
	}
	return columns, nil
}

// clsClasses returns the one column of a file of classes, with each sample's class by name.
func clsClasses(s *source.Source, lines [][]string, order string) ([]grid.Column, error) {
	promisedSamples, promisedClasses := lines[0][0], lines[0][1]
	classes := withoutQuotes(strings.Fields(withoutHash(lines[1])))
	labels := withoutQuotes(slices.Concat(lines[2:]...))
	distinct, codes := names.Distinct(labels)
	asPromised := promisedSamples == strconv.Itoa(len(labels)) && promisedClasses == strconv.Itoa(len(classes))
	if !asPromised || len(distinct) > len(classes) {
		return nil, s.Errorf("line 1 promises %s samples in %s classes, "+
			"but there are %d labels of %d kinds, and %d names; correct the file",
			promisedSamples, promisedClasses, len(labels), len(distinct), len(classes))
	}
	meanings, err := classesOfLabels(s, distinct, classes, order)
	if err != nil {
		return nil, err
	}
	return []grid.Column{{Name: "class", Values: series.Pick(meanings, codes)}}, nil
}

// classesOfLabels names each distinct label. GenePattern reads a number as an index into the names,
// and GSEA gives out the names in order of appearance. Where the two differ, the user must choose.
func classesOfLabels(s *source.Source, labels, classes []string, order string) ([]string, error) {
	byAppearance := classes[:len(labels)]
	byNumber := classesByNumber(labels, classes, 0)
	if byNumber == nil {
		byNumber = classesByNumber(labels, classes, 1)
	}
	byName := classesByName(labels, classes)
	switch {
	case order != "" && order != "number" && order != "appearance":
		return nil, s.Errorf("--class-order is %s, but must be number or appearance", words.Quote(order))
	case byName != nil && (order == "" || order == "number" && byNumber == nil):
		return byName, nil
	case byNumber == nil && order != "appearance":
		s.Notef("by order of appearance, the labels %s are the classes %s",
			words.List(labels), words.List(byAppearance))
		return byAppearance, checkLabelsFit(s, labels, classes)
	case order == "appearance", slices.Equal(byNumber, byAppearance):
		return byAppearance, nil
	case order == "number":
		return byNumber, nil
	}
	return nil, s.Errorf("the labels do not appear in numerical order, so GenePattern would read %s as %s "+
		"and GSEA as %s; choose with --class-order number or --class-order appearance",
		words.List(labels), words.List(byNumber), words.List(byAppearance))
}

// classesByName reads the labels as the classes' names, regardless of case. It returns nil if one is not.
func classesByName(labels, classes []string) []string {
	var meanings []string
	for _, label := range labels {
		class, err := names.Find("class", label, classes)
		if err != nil {
			return nil
		}
		meanings = append(meanings, classes[class])
	}
	return meanings
}

// checkLabelsFit refuses to name the labels in order of appearance if one is more like another class's name,
// as N and tumour are under the names Tumor Normal.
func checkLabelsFit(s *source.Source, labels, classes []string) error {
	for place, label := range labels {
		for _, class := range classes {
			if likeness(label, class) > likeness(label, classes[place]) {
				return s.Errorf("by order of appearance the label %s would be the class %s, but it looks more like %s; "+
					"spell the labels as line 2 does, or confirm the order with --class-order appearance",
					words.Quote(label), words.Quote(classes[place]), words.Quote(class))
			}
		}
	}
	return nil
}

// likeness counts the bytes with which two names start alike, regardless of case.
// One or two count only if they are all of a name. A name that is a word of the other, as WT of p53_WT, counts whole.
func likeness(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	isPunctuation := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	hasWord := func(name, word string) bool { return slices.Contains(strings.FieldsFunc(name, isPunctuation), word) }
	if hasWord(a, b) || hasWord(b, a) {
		return min(len(a), len(b))
	}
	length := 0
	for length < min(len(a), len(b)) && a[length] == b[length] {
		length++
	}
	if length < min(3, len(a), len(b)) {
		return 0
	}
	return length
}

// classesByNumber reads the labels as the classes' numbers, counted from first. It returns nil if one is not.
func classesByNumber(labels, classes []string, first int) []string {
	var meanings []string
	for _, label := range labels {
		number, err := strconv.Atoi(strings.TrimSuffix(label, ".0")) // As numpy writes it.
		if err != nil || number < first || number >= first+len(classes) {
			return nil
		}
		meanings = append(meanings, classes[number-first])
	}
	return meanings
}
