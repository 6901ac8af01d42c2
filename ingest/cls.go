package ingest

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

var clsCounts = regexp.MustCompile(`^\s*(\d+)\s+(\d+)\s+1\s*$`)

func isCLS(head []line) bool {
	return len(head) > 1 && bytes.HasPrefix(head[1].text, []byte("#")) &&
		(clsCounts.Match(head[0].text) || string(bytes.TrimSpace(head[0].text)) == "#numeric")
}

// openCLS reads GenePattern's class file: the counts of samples and classes, the
// classes' names, and a label for each sample. It has no sample names.
func (t *textRows) openCLS(g *grid, order string) error {
	g.Format = "CLS"
	var rows [][]string
	if err := t.each(func(l line) error {
		rows = append(rows, strings.Fields(t.decode(l.text)))
		return nil
	}); err != nil {
		return err
	}
	g.sheet = &Table{File: g.File, positional: true}
	if rows[0][0] == "#numeric" {
		for i := 1; i < len(rows); i += 2 {
			if i+1 == len(rows) || len(rows[i+1]) != len(rows[2]) {
				return t.errorf("each name in a numeric .cls file needs a line with a value for every sample")
			}
			g.sheet.Columns = append(g.sheet.Columns, Column{Name: trim(strings.TrimPrefix(strings.Join(rows[i], " "), "#")), Values: rows[i+1]})
		}
		return nil
	}
	classes, labels := strings.Fields(strings.TrimPrefix(strings.Join(rows[1], " "), "#")), slices.Concat(rows[2:]...)
	distinct, codes := names.Distinct(labels)
	if rows[0][0] != strconv.Itoa(len(labels)) || rows[0][1] != strconv.Itoa(len(classes)) || len(distinct) > len(classes) {
		return t.errorf("line 1 promises %s samples in %s classes, but there are %d labels of %d kinds, and %d names; correct the file",
			rows[0][0], rows[0][1], len(labels), len(distinct), len(classes))
	}
	meaning, err := t.classOf(distinct, classes, order)
	if err == nil {
		g.sheet.Columns = []Column{{Name: "class", Values: series.Pick(meaning, codes)}}
	}
	return err
}

// classOf names each distinct label. GenePattern reads a number as an index into
// the names, and GSEA gives out the names in order of appearance.
func (t *textRows) classOf(labels, classes []string, order string) ([]string, error) {
	byAppearance := classes[:len(labels)]
	var byNumber []string
	for _, first := range []int{0, 1} {
		byNumber = nil
		for _, label := range labels {
			if n, err := strconv.Atoi(label); err == nil && n >= first && n < first+len(classes) {
				byNumber = append(byNumber, classes[n-first])
			}
		}
		if len(byNumber) == len(labels) {
			break
		}
	}
	switch {
	case order != "" && order != "number" && order != "appearance":
		return nil, t.errorf("--class-order is %s, but must be number or appearance", words.Quote(order))
	case order == "" && !slices.ContainsFunc(labels, func(label string) bool { return !slices.Contains(classes, label) }):
		return labels, nil
	case len(byNumber) < len(labels), order == "appearance", slices.Equal(byNumber, byAppearance):
		return byAppearance, nil
	case order == "number":
		return byNumber, nil
	}
	return nil, t.errorf("the labels do not appear in numerical order, so GenePattern would read %s as %s and GSEA as %s; "+
		"choose with --class-order number or --class-order appearance", words.List(labels), words.List(byNumber), words.List(byAppearance))
}
