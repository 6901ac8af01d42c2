package ingest

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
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

var oneLine = strings.NewReplacer("\r", " ", "\n", " ")

// openWorkbook reads a worksheet as tab-separated text, a line for each row, so
// that titles and headers are found as in any table.
func (g *grid) openWorkbook(opt Options, why purpose) error {
	g.Format = "xlsx"
	content, err := g.whole()
	if err != nil {
		return err
	}
	var text []byte
	err = g.guard(func() error {
		parts, err := g.workbookParts(content)
		if err != nil {
			return err
		}
		return parallel.Each(2, func(task int) (err error) {
			if task == 0 {
				return wellFormed(parts)
			}
			text, err = g.worksheetText(content, opt.Worksheet)
			return err
		})
	})
	if err != nil {
		return err
	}
	lines := &lineReader{source: g.source, buffer: text, eof: true}
	if opt.Decimal == "" && !bytes.ContainsRune(text, ',') {
		opt.Decimal = "point"
	}
	return g.readText(&textRows{lineReader: lines, delimiter: '\t', decimal: opt.Decimal}, opt, why)
}

// workbookParts checks that the archive is a workbook within the size limit, and returns its XML parts.
func (g *grid) workbookParts(content *io.SectionReader) ([]*zip.File, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, err
	}
	var parts []*zip.File
	total, workbook := uint64(0), false
	for _, f := range archive.File {
		if total += min(f.UncompressedSize64, limit.Buffered+1); total > limit.Buffered || total > 16<<20+200*uint64(content.Size()) {
			return nil, g.errorf("the workbook claims to unpack to far more than its size, or to more than the limit of %d GB; save the table as text", limit.Buffered>>30)
		}
		if name := strings.ToLower(f.Name); strings.HasSuffix(name, ".xml") || strings.HasSuffix(name, ".rels") {
			parts, workbook = append(parts, f), workbook || strings.HasPrefix(name, "xl/")
		}
	}
	if !workbook {
		return nil, g.errorf("this is a zip archive, but no xlsx workbook; unpack it, or save it as xlsx")
	}
	return parts, complete(archive)
}

// complete checks that the archive has every part that it declares. excelize takes a lost worksheet for an empty one.
func complete(archive *zip.Reader) error {
	list, err := archive.Open("[Content_Types].xml")
	if err != nil {
		return err
	}
	var declared struct {
		Parts []struct {
			Name string `xml:"PartName,attr"`
		} `xml:"Override"`
	}
	if err := errors.Join(xml.NewDecoder(list).Decode(&declared), list.Close()); err != nil {
		return err
	}
	present := map[string]bool{}
	for _, f := range archive.File {
		present["/"+strings.ToLower(f.Name)] = true
	}
	for _, part := range declared.Parts {
		name := strings.ToLower(part.Name)
		if !present[name] && (strings.HasPrefix(name, "/xl/worksheets/") || name == "/xl/sharedstrings.xml" || name == "/xl/styles.xml") {
			return fmt.Errorf("the part %s is missing", part.Name)
		}
	}
	return nil
}

// wellFormed checks the XML, because excelize takes a syntax error for the end of the rows.
func wellFormed(parts []*zip.File) error {
	for _, part := range parts {
		r, err := part.Open()
		for decoder := xml.NewDecoder(r); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}

func (g *grid) worksheetText(content *io.SectionReader, wanted string) (text []byte, err error) {
	book, err := excelize.OpenReader(io.NewSectionReader(content, 0, content.Size()), excelize.Options{UnzipSizeLimit: limit.Buffered, UnzipXMLSizeLimit: limit.Buffered})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	sheet, err := g.chooseWorksheet(book, wanted)
	if err != nil {
		return nil, err
	}
	// Values are taken as stored. Labels that are stored as whole numbers are taken
	// as shown, which keeps the zeros of 01005 and shows a symbol that became a date.
	var rows [][]string
	numbered := false
	if err := eachRow(book, sheet, true, func(cells []string) bool {
		rows, numbered = append(rows, cells), numbered || len(cells) > 0 && cells[0] != "" && allWhole(cells[:1])
		return true
	}); err != nil {
		return nil, err
	}
	i := 0
	err = eachRow(book, sheet, false, func(shown []string) bool {
		if len(shown) > 0 && len(rows[i]) > 0 && allWhole(rows[i][:1]) && (allWhole(shown[:1]) || !isNumber(shown[0])) && shown[0] != "" {
			rows[i][0] = shown[0]
		}
		i++
		return numbered && i < len(rows)
	})
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if len(rows)*width > limit.Buffered/32 {
		return nil, errTooLarge
	}
	for _, row := range rows {
		for k, cell := range append(row, make([]string, width-len(row))...) {
			if k > 0 {
				text = append(text, '\t')
			}
			if cell = spreadsheet.Escape(oneLine.Replace(cell)); strings.ContainsAny(cell, "\t\"") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			text = append(text, cell...)
		}
		text = append(text, '\n')
	}
	return text, err
}

func (g *grid) chooseWorksheet(book *excelize.File, wanted string) (string, error) {
	sheets := book.GetSheetList()
	if wanted != "" {
		i, err := names.Find("worksheet", wanted, sheets)
		if err != nil {
			return "", g.errorf("%w", err)
		}
		return sheets[i], nil
	}
	sheets = slices.DeleteFunc(sheets, func(sheet string) bool {
		empty := true
		_ = eachRow(book, sheet, true, func(cells []string) bool { // A chart's sheet has no rows to read.
			empty = filled(cells) == 0
			return empty
		})
		return empty
	})
	if len(sheets) == 0 {
		return "", g.errorf("the workbook is empty")
	}
	if len(sheets) > 1 {
		g.warnf("read the first worksheet, %s; to read one of %s, use --worksheet (--samples-worksheet for the sample sheet)",
			words.Quote(sheets[0]), words.List(sheets[1:]))
	}
	return sheets[0], nil
}

// eachRow visits the rows of a worksheet while visit returns true.
func eachRow(book *excelize.File, sheet string, raw bool, visit func(cells []string) bool) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return err
	}
	for cells := 0; rows.Next(); {
		row, err := rows.Columns(excelize.Options{RawCellValue: raw})
		if cells += len(row); err == nil && cells > limit.Buffered/32 {
			err = errTooLarge
		}
		if err != nil || !visit(row) {
			return errors.Join(err, rows.Close())
		}
	}
	return errors.Join(rows.Error(), rows.Close())
}
