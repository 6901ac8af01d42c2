package ingest

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// mostWorksheetCells keeps a worksheet, as strings, within the limit of what is held in memory.
const mostWorksheetCells = limit.Buffered / 32

// isWorkbook recognises a zip archive, which an xlsx file is.
func isWorkbook(s *source) bool { return s.startsWith("PK\x03\x04") }

// openWorkbook reads a worksheet as tab-separated text, a line for each row, so
// that titles and headers are found as in any table.
func openWorkbook(g *grid) error {
	s := g.source
	s.file.Format = "xlsx"
	content, err := s.randomAccess()
	if err != nil {
		return err
	}
	var text []byte
	err = s.guard(func() error {
		parts, err := workbookParts(s, content)
		if err != nil {
			return err
		}
		return parallel.Each(2, func(task int) (err error) { // The check takes as long as the reading.
			if task == 0 {
				return checkWellFormed(parts)
			}
			text, err = worksheetText(s, content, g.options.Worksheet)
			return err
		})
	})
	if err != nil {
		return err
	}
	decimal := g.options.Decimal
	if decimal == "" && !bytes.ContainsRune(text, ',') {
		decimal = "point"
	}
	lines := &lineReader{source: s, unsplit: text, allRead: true}
	return g.findTable(&textRows{source: s, lines: lines, delimiter: '\t', decimalOption: decimal})
}

// worksheetText returns the wanted worksheet, or else the first, as tab-separated text.
func worksheetText(s *source, content *io.SectionReader, wanted string) (text []byte, err error) {
	limits := excelize.Options{UnzipSizeLimit: limit.Buffered, UnzipXMLSizeLimit: limit.Buffered}
	book, err := excelize.OpenReader(io.NewSectionReader(content, 0, content.Size()), limits)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	sheet, err := chooseWorksheet(s, book, wanted)
	if err != nil {
		return nil, err
	}
	var rows [][]string
	err = sheet.eachRow(asStored, func(cells []string) bool {
		rows = append(rows, cells)
		return true
	})
	if err != nil {
		return nil, err
	}
	if err := sheet.restoreLabels(rows); err != nil {
		return nil, err
	}
	return tabSeparated(rows)
}

// A worksheet is one sheet of an open workbook.
type worksheet struct {
	book *excelize.File
	name string
}

// chooseWorksheet returns the wanted worksheet, or else the first that is not empty.
func chooseWorksheet(s *source, book *excelize.File, wanted string) (worksheet, error) {
	sheets := book.GetSheetList()
	if wanted != "" {
		found, err := names.Find("worksheet", wanted, sheets)
		if err != nil {
			return worksheet{}, s.errorf("%w", err)
		}
		return worksheet{book, sheets[found]}, nil
	}
	sheets = slices.DeleteFunc(sheets, func(name string) bool { return worksheet{book, name}.isEmpty() })
	if len(sheets) == 0 {
		return worksheet{}, s.errorf("the workbook is empty")
	}
	if len(sheets) > 1 {
		s.otherWorksheets = ". This is the first worksheet, " + words.Quote(sheets[0]) + "; if the data are on " +
			words.List(sheets[1:]) + ", give --worksheet (--samples-worksheet for the sample sheet)"
		s.warnf("read the first worksheet, %s; to read one of %s, "+
			"use --worksheet (--samples-worksheet for the sample sheet)",
			words.Quote(sheets[0]), words.List(sheets[1:]))
	}
	return worksheet{book, sheets[0]}, nil
}

func (w worksheet) isEmpty() bool {
	empty := true
	_ = w.eachRow(asStored, func(cells []string) bool { // A chart's sheet has no rows to read, and is empty.
		empty = countFilled(cells) == 0
		return empty
	})
	return empty
}

// The two ways to read a cell. A number is shown rounded, or as a date.
var (
	asStored = excelize.Options{RawCellValue: true}
	asShown  = excelize.Options{RawCellValue: false}
)

// eachRow visits the rows of a worksheet while visit returns true.
func (w worksheet) eachRow(how excelize.Options, visit func(cells []string) bool) error {
	rows, err := w.book.Rows(w.name)
	if err != nil {
		return err
	}
	for cellsRead := 0; rows.Next(); {
		cells, err := rows.Columns(how)
		cellsRead += len(cells)
		if err == nil && cellsRead > mostWorksheetCells {
			err = errTooLarge
		}
		if err != nil || !visit(cells) {
			return errors.Join(err, rows.Close())
		}
	}
	return errors.Join(rows.Error(), rows.Close())
}

// restoreLabels replaces the first cells that are stored as whole numbers with what the
// spreadsheet shows. That keeps the zeros of 01005, and shows a symbol that became a date.
func (w worksheet) restoreLabels(rows [][]string) error {
	isNumbered := func(row []string) bool { return len(row) > 0 && row[0] != "" && isWhole(row[0]) }
	anyNumbered := slices.ContainsFunc(rows, isNumbered)
	i := 0
	return w.eachRow(asShown, func(shown []string) bool {
		if len(shown) > 0 && len(rows[i]) > 0 && isWhole(rows[i][0]) {
			label := shown[0]
			isReformattedNumber := isNumber(label) && !isWhole(label) // Such as 1,005.00.
			if label != "" && !isReformattedNumber {
				rows[i][0] = label
			}
		}
		i++
		return anyNumbered && i < len(rows)
	})
}

var lineBreaksToSpaces = strings.NewReplacer("\r", " ", "\n", " ")

// tabSeparated writes rows as lines of equal width, which the text reader turns back into the same cells.
func tabSeparated(rows [][]string) ([]byte, error) {
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if len(rows)*width > mostWorksheetCells {
		return nil, errTooLarge
	}
	var text []byte
	for _, row := range rows {
		for column := range width {
			if column > 0 {
				text = append(text, '\t')
			}
			if column < len(row) {
				text = append(text, asField(row[column])...)
			}
		}
		text = append(text, '\n')
	}
	return text, nil
}

// asField writes a cell on one line, in quotes if it needs them.
func asField(cell string) string {
	field := spreadsheet.Escape(lineBreaksToSpaces.Replace(cell))
	if strings.ContainsAny(field, "\t\"") {
		return `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
	}
	return field
}
