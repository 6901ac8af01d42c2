package ingest

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// gctVersion returns the version that the first line of a GCT file gives, or "".
func gctVersion(text []byte) string {
	if version := string(bytes.Trim(text, "\t ,;\"")); version == "#1.2" || version == "#1.3" {
		return version[1:]
	}
	return ""
}

// openGCT reads the header of a GCT file. Its second line counts the rows and
// the samples, and in version 1.3 also the metadata columns and rows.
func (t *textRows) openGCT(g *grid) error {
	var top [3]line
	for i := range top {
		var err error
		if top[i], err = t.record(); errors.Is(err, io.EOF) {
			return t.errorf("this GCT file ends within its header; fetch it again")
		} else if err != nil {
			return err
		}
	}
	version := gctVersion(top[0].text)
	g.Format = "GCT " + version
	sizes := []int{0, 0, 1, 0}
	given := strings.FieldsFunc(string(top[1].text), func(r rune) bool { return strings.ContainsRune("\t ,;\"", r) })
	for i := range sizes {
		var err error
		if i < len(given) {
			sizes[i], err = strconv.Atoi(given[i])
		}
		if err != nil || sizes[i] < 0 || len(given) != 2 && len(given) != 4 {
			return t.errorf("line %d should count the rows and the samples, as GCT %s requires", top[1].number, version)
		}
	}
	if version == "1.3" && len(given) == 2 {
		sizes[2] = 0
	}
	rows, samples, rowFields, sampleFields := sizes[0], sizes[1], sizes[2], sizes[3]
	g.names, g.index, g.firstValue = t.split(top[2].text, t.delimiter), 0, 1+rowFields
	for len(g.names) > 1 && g.names[len(g.names)-1] == "" {
		g.names = g.names[:len(g.names)-1]
	}
	if rowFields >= len(g.names) || len(g.names)-g.firstValue != samples {
		return t.errorf("line %d promises %s, but the header names %d; correct the line, or fetch the file again",
			top[1].number, words.Count(samples, "sample"), max(0, len(g.names)-1-min(rowFields, len(g.names))))
	}
	if sampleFields > 0 {
		g.sheet = &Table{File: g.File, Columns: []Column{{Name: "sample", Values: g.names[g.firstValue:]}}}
	}
	for range sampleFields {
		row, err := t.record()
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		cells := t.split(row.text, t.delimiter)
		if len(cells) < len(g.names) {
			return t.errorf("the sample metadata is shorter than line %d promises; fetch the file again", top[1].number)
		}
		values := cells[g.firstValue:len(g.names)]
		for i, v := range values {
			if v == "-666" { // The Connectivity Map's mark for a missing value.
				values[i] = ""
			}
		}
		g.sheet.Columns = append(g.sheet.Columns, Column{Name: cells[0], Values: values})
	}
	t.check = func(found int) error {
		if found == rows {
			return nil
		}
		return t.errorf("line %d promises %s, but there are %s; if the file is not truncated, correct that line",
			top[1].number, words.Count(rows, "row"), words.Int(found))
	}
	return nil
}
