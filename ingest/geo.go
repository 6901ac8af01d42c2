package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const geoBegin, geoEnd = "!series_matrix_table_begin", "!series_matrix_table_end"

// openGEO reads the header of a GEO series matrix, and makes a sample sheet of it.
func (t *textRows) openGEO(g *grid) error {
	g.Format = "GEO series matrix"
	head, err := t.head()
	if err != nil {
		return err
	}
	if bytes.Contains(head[0].text, []byte{'\t'}) {
		t.delimiter = '\t'
	}
	var fields [][]string
	for {
		next, err := t.lineReader.next()
		if errors.Is(err, io.EOF) {
			return t.errorf("this GEO file ends before its table begins; fetch the series matrix again")
		} else if err != nil {
			return err
		}
		cells := t.split(next.text, t.delimiter)
		if cells[0] == geoBegin {
			break
		}
		if name, ok := strings.CutPrefix(cells[0], "!Sample_"); ok {
			fields = append(fields, append([]string{name}, cells[1:]...))
		}
	}
	t.ends = func(text []byte) bool { return bytes.HasPrefix(bytes.TrimLeft(text, `"`), []byte(geoEnd)) }
	header, err := t.record()
	if errors.Is(err, io.EOF) {
		return t.errorf("this GEO file ends where its table should begin; fetch the series matrix again")
	} else if err != nil {
		return err
	}
	if !t.ends(header.text) {
		g.names, g.index, g.firstValue = t.split(header.text, t.delimiter), 0, 1
		g.sheet = geoSheet(g.File, g.names[1:], fields)
		if header, err = t.record(); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	g.noValues = t.errorf("this GEO series matrix describes its samples but has no table of values. That is usual for sequencing studies, " +
		"whose counts GEO keeps among the supplementary files: fetch those as the matrix, and give this file as --samples")
	if err == nil {
		t.unread(header)
	}
	if g.sheet == nil {
		return g.noValues
	}
	return nil
}

// geoSheet makes a column of each sample field, and of each key among the characteristics.
func geoSheet(file File, samples []string, fields [][]string) *Table {
	sheet := &Table{File: file, Columns: []Column{{Name: "sample", Values: samples}}}
	// set puts a value in the first column of that name that is still empty for the sample.
	set := func(name string, sample int, value string) {
		for n, base := 2, name; ; n++ {
			k := slices.IndexFunc(sheet.Columns, func(c Column) bool { return c.Name == name })
			if k < 0 {
				k, sheet.Columns = len(sheet.Columns), append(sheet.Columns, Column{Name: name, Values: make([]string, len(samples))})
			}
			if sheet.Columns[k].Values[sample] == "" {
				sheet.Columns[k].Values[sample] = value
				return
			}
			name = fmt.Sprintf("%s_%d", base, n)
		}
	}
	for _, field := range fields {
		for i, cell := range field[1:min(len(field), len(samples)+1)] {
			key, value, keyed := strings.Cut(cell, ":")
			switch channel, ok := strings.CutPrefix(field[0], "characteristics"); {
			case cell == "":
			case !ok || !keyed:
				set(field[0], i, cell)
			case channel == "_ch1":
				set(trim(key), i, trim(value))
			default:
				set(trim(key)+channel, i, trim(value))
			}
		}
	}
	return sheet
}
