package export

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"

	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
)

// A workbook is a zip archive of XML parts (ECMA-376): one for each sheet (xlsxsheet.go), and a few that list them.

// A Sheet is a table under its name in a workbook.
type Sheet struct {
	Name  string // At most 31 characters, and none of : \ / ? * [ ].
	Table *Table
}

// WriteWorkbook writes an xlsx file with a worksheet for each sheet. Their names must differ in more than case.
// The header and the first column stay in view, and each column is as wide as its first cells need.
//
// Text goes in text cells with the Text format, so that SEPT2 stays SEPT2 even when it is edited.
func WriteWorkbook(w io.Writer, sheets ...Sheet) error {
	return writeSheets(w, sheets, (*Table).fittedWidths)
}

// writeWorkbook writes the table as the only worksheet, with columns of one width.
func (t *Table) writeWorkbook(w io.Writer) error {
	return writeSheets(w, []Sheet{{Name: "Sheet1", Table: t}}, func(*Table) []int {
		return slices.Repeat([]int{18}, len(t.Columns))
	})
}

func writeSheets(w io.Writer, sheets []Sheet, widths func(*Table) []int) error {
	if len(sheets) == 0 { // A workbook must have one.
		sheets = []Sheet{{Name: "Sheet1", Table: new(Table)}}
	}
	for place, sheet := range sheets {
		if err := checkSheetName(sheet.Name, sheets[:place]); err != nil {
			return fmt.Errorf("worksheet %q: %w", sheet.Name, err)
		}
		if err := spreadsheet.CheckSize("the table", sheet.Table.Rows, len(sheet.Table.Columns)); err != nil {
			return err
		}
	}
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		const level = 3 // Higher ones take longer, and gain little on digits.
		return flate.NewWriter(w, level)
	})
	for _, part := range sharedParts(sheets) {
		if _, err := startPart(archive, part.name, part.text); err != nil {
			return err
		}
	}
	for place, sheet := range sheets {
		content, err := startPart(archive, fmt.Sprintf("xl/worksheets/sheet%d.xml", place+1), "")
		if err != nil {
			return err
		}
		if err := sheet.Table.writeSheet(content, widths(sheet.Table)); err != nil {
			return err
		}
	}
	return archive.Close()
}

func checkSheetName(name string, earlier []Sheet) error {
	const longest = 31
	switch {
	case name == "", len(utf16.Encode([]rune(name))) > longest:
		return fmt.Errorf("its name must have 1 to %d characters", longest)
	case strings.ContainsAny(name, `:\/?*[]`), strings.Trim(name, "'") != name:
		return errors.New(`its name may have none of : \ / ? * [ ], and no apostrophe at an end`)
	case slices.ContainsFunc(earlier, func(other Sheet) bool { return strings.EqualFold(other.Name, name) }):
		return errors.New("another one has this name")
	}
	return nil
}

// startPart adds a part, and its first text. Its date is fixed, so that the same tables give the same bytes.
func startPart(archive *zip.Writer, name, text string) (io.Writer, error) {
	const firstDayOf1980 = 1<<5 | 1
	header := &zip.FileHeader{Name: name, Method: zip.Deflate}
	header.ModifiedDate = firstDayOf1980 //nolint:staticcheck // Modified would add a field that workbooks do not have.
	content, err := archive.CreateHeader(header)
	if err != nil {
		return nil, err
	}
	_, err = io.WriteString(content, `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>`+"\n"+text)
	return content, err
}

// The names by which the format knows its kinds of XML. They are not fetched.
const (
	sheetSpace    = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageSpace  = "http://schemas.openxmlformats.org/package/2006"
)

type workbookPart struct{ name, text string }

// sharedParts returns every part but the sheets.
func sharedParts(sheets []Sheet) []workbookPart {
	contentType := func(part, kind string) string {
		return fmt.Sprintf(`<Override PartName="/xl/%s.xml" `+
			`ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.%s+xml"/>`, part, kind)
	}
	relation := func(number int, kind, part string) string {
		return fmt.Sprintf(`<Relationship Id="rId%d" Type="%s/%s" Target="%s.xml"/>`, number, relationSpace, kind, part)
	}
	listOf := func(relations string) string {
		return `<Relationships xmlns="` + packageSpace + `/relationships">` + relations + `</Relationships>`
	}
	var types, relations, tabs strings.Builder
	for place, sheet := range sheets {
		number := place + 1
		part := fmt.Sprint("worksheets/sheet", number)
		types.WriteString(contentType(part, "worksheet"))
		relations.WriteString(relation(number, "worksheet", part))
		fmt.Fprintf(&tabs, `<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, appendXML(nil, sheet.Name), number)
	}
	return []workbookPart{
		{"[Content_Types].xml", `<Types xmlns="` + packageSpace + `/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			contentType("workbook", "sheet.main") + contentType("styles", "styles") + types.String() + `</Types>`},
		{"_rels/.rels", listOf(relation(1, "officeDocument", "xl/workbook"))},
		{"xl/workbook.xml", `<workbook xmlns="` + sheetSpace + `" xmlns:r="` + relationSpace + `">` +
			`<bookViews><workbookView/></bookViews><sheets>` + tabs.String() + `</sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", listOf(relations.String() + relation(len(sheets)+1, "styles", "styles"))},
		{"xl/styles.xml", styles},
	}
}

// The styles of cells, by their places in styles. All but the first, which numbers have, are in the Text format, 49.
const (
	textStyle    = "1"
	wrappedStyle = "2"
	headerStyle  = "3"
)

const styles = `<styleSheet xmlns="` + sheetSpace + `">` +
	`<fonts count="2"><font><sz val="11"/><name val="Calibri"/><family val="2"/></font>` +
	`<font><b/><sz val="11"/><name val="Calibri"/><family val="2"/></font></fonts>` +
	`<fills count="2"><fill><patternFill patternType="none"/></fill>` +
	`<fill><patternFill patternType="gray125"/></fill></fills>` +
	`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
	`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
	`<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>` +
	`<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
	`<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyAlignment="1">` +
	`<alignment vertical="top" wrapText="1"/></xf>` +
	`<xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>` +
	`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`

// widestColumn is the width, in characters, at which a column's text is wrapped.
const widestColumn = 90

// fittedWidths returns each column's width in characters.
func (t *Table) fittedWidths() []int {
	const rowsSeen, numberWidth, margin = 500, 11, 3
	widths := make([]int, len(t.Columns))
	for i, column := range t.Columns {
		longest := utf8.RuneCountInString(column.Name)
		if column.kind != textKind {
			widths[i] = min(max(longest, numberWidth)+margin, widestColumn)
			continue
		}
		for row := range min(t.Rows, rowsSeen) {
			text, _ := column.text(row)
			longest = max(longest, utf8.RuneCountInString(text))
		}
		widths[i] = min(longest+margin, widestColumn)
	}
	return widths
}
