package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"
)

// excelize is the reference here: it shares no code with this package.

func open(content []byte) (*Book, error) {
	return Open(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
}

// storedRows returns the first sheet's cells in their places.
func storedRows(content []byte) (rows [][]string, err error) {
	book, err := open(content)
	if err != nil {
		return nil, err
	}
	err = book.EachRow(book.Sheets[0], func(row Row) error {
		cells := make([]string, row.Cells[len(row.Cells)-1].Column+1)
		for _, cell := range row.Cells {
			cells[cell.Column] = string(cell.Value)
		}
		rows = append(rows, make([][]string, row.Number-1-len(rows))...)
		rows = append(rows, cells)
		return nil
	})
	return rows, errors.Join(err, book.CheckOthers(book.Sheets[0]))
}

func checkAgainstExcelize(t rapid.TB, content []byte) {
	t.Helper()
	reference, err := excelize.OpenReader(bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	want, wantErr := reference.GetRows(reference.GetSheetName(0), excelize.Options{RawCellValue: true})
	got, err := storedRows(content)
	if err != nil || wantErr != nil || len(want) == 0 || !slices.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("got %q (%v), want %q (%v)", got, err, want, wantErr)
	}
}

const (
	mainSpace      = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationsSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	sharedStrings  = `<si><t>plain</t></si><si><t/></si><si><t xml:space="preserve"> a&amp;b &#233;&#x4e2d; </t></si>
		<si><r><rPr><b/></rPr><t>ri</t></r> <r><t>ch</t></r></si>
		<si><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh><phoneticPr fontId="1"/></si>
		<si><t>a_x000D_b_x005F_x0041_ _x12_</t></si>`
)

// workbookOf returns a workbook with the given XML for its one sheet.
func workbookOf(t testing.TB, sheet string) []byte {
	t.Helper()
	relations := func(kindsAndTargets ...string) string {
		list := `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
		for pair := range slices.Chunk(kindsAndTargets, 2) {
			list += `<Relationship Id="` + pair[0] + `" Type="` + relationsSpace + `/` + pair[0] +
				`" Target="` + pair[1] + `"/>`
		}
		return list + `</Relationships>`
	}
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, text := range map[string]string{
		"[Content_Types].xml": `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels":         relations("officeDocument", "xl/workbook.xml"),
		"xl/workbook.xml": `<workbook xmlns="` + mainSpace + `" xmlns:r="` + relationsSpace + `"><sheets>` +
			`<sheet name="data" sheetId="7" state="hidden" r:id="worksheet"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": relations("worksheet", "/xl/worksheets/a.xml", "sharedStrings", "sharedStrings.xml"),
		"xl/sharedStrings.xml":       `<sst xmlns="` + mainSpace + `">` + sharedStrings + `</sst>`,
		"xl/worksheets/a.xml":        sheet,
	} {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func sheetOf(rows string) string {
	return `<?xml version="1.0"?>` + "\r\n" + `<worksheet xmlns="` + mainSpace + `"><dimension ref="A1"/><sheetData>` +
		rows + `</sheetData><pageMargins top="1"/></worksheet>`
}

var sheets = map[string]string{
	"shared strings": sheetOf(`<row r="1"><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v> 2 </v></c>` +
		`<c t="s"><v>3</v></c><c t="s"><v>4</v></c><c t="s"><v>5</v></c><c t="s"/></row>`),
	"inline strings": sheetOf(`<row><c t="inlineStr"><is><t>a&lt;` + "\r\n" + `b_x0009_</t></is></c>` +
		`<c t="inlineStr"><is><r><t>x</t></r><r><t><![CDATA[<&y>]]></t></r></is></c><c t="inlineStr"><v>v</v></c></row>`),
	"kinds of cell": sheetOf(`<row r="1"><c r="A1" t="b"><v>1</v></c><c r="B1" t="e"><f>1/0</f><v>#DIV/0!</v></c>` +
		`<c r="C1" t="str"><f>"a"&amp;"b"</f><v>ab</v></c><c r="D1"><f t="shared" si="0"/><v>1.5E-3</v></c>` +
		`<c r="E1" t="d"><v>2024-09-02T00:00:00</v></c><c r="F1" t="n"><f>A1</f><v></v></c><c r="G1" s="1"/></row>`),
	"gaps": sheetOf(`<row r="3" spans="1:30"><c r="C3"><v>1</v></c><c/><c><v>2</v></c><c r="AB3"><v>3</v></c></row>` +
		`<row/><row><c><v>4</v></c></row><row r="9"><c r="A9"><v>5</v></c></row><row r="9"><c r="B9"><v>6</v></c></row>`),
	"prefixes and spaces": "\ufeff" + `<x:worksheet xmlns:x="` + mainSpace + `"> <x:sheetData>
		<!-- <x:row> --> <x:row r = '2' > <x:c
		r='B2' note="a>b"> <x:v>1<!-- -->2</x:v > </x:c> <x:extLst><x:ext/></x:extLst> </x:row>
		</x:sheetData> </x:worksheet> `,
	"many buffers": sheetOf(strings.Repeat(`<row><c t="inlineStr"><is><t>é&amp;</t></is></c><c><v>12</v></c></row>`, 997) +
		`<row><c t="str"><v>` + strings.Repeat("long ", 70_000) + `</v></c></row>`),
}

func TestEveryWayToWriteACell(t *testing.T) {
	t.Parallel()
	for name, sheet := range sheets {
		t.Run(name, func(t *testing.T) { checkAgainstExcelize(t, workbookOf(t, sheet)) })
	}
}

func TestRandomWorkbooks(t *testing.T) {
	t.Parallel()
	value := rapid.OneOf(
		rapid.Float64().AsAny(), rapid.Int().AsAny(), rapid.Bool().AsAny(), rapid.String().AsAny(),
		rapid.StringMatching(`([ <&"\r\n\ta]|_x000D_|_x005F_)+`).AsAny(),
	)
	rapid.Check(t, func(t *rapid.T) {
		book := excelize.NewFile()
		err := book.SetCellValue("Sheet1", "BA40", 1)
		for _, cell := range rapid.SliceOf(value).Draw(t, "cells") {
			address := rapid.StringMatching(`A?[A-Z][1-3]?[1-9]`).Draw(t, "address")
			err = errors.Join(err, book.SetCellValue("Sheet1", address, cell))
		}
		content, writeErr := book.WriteToBuffer()
		if err != nil || writeErr != nil {
			t.Fatal(err, writeErr)
		}
		checkAgainstExcelize(t, content.Bytes())
	})
}

func TestDamageIsAnError(t *testing.T) {
	t.Parallel()
	const cell = `<c><v>1</v></c>`
	for name, sheet := range map[string]string{
		"cut between rows":   strings.Split(sheetOf(`<row>`+cell+`</row>|`), "|")[0],
		"nothing":            "",
		"wrong end":          sheetOf(`<row><c><v>1</c></v></row>`),
		"no quotes":          sheetOf(`<row r=1>` + cell + `</row>`),
		"unknown entity":     sheetOf(`<row><c><v>&secret;</v></c></row>`),
		"document type":      `<!DOCTYPE a [<!ENTITY b "c">]>` + sheetOf(""),
		"not UTF-8":          sheetOf("<row><c><v>\xe9</v></c></row>"),
		"lost string":        sheetOf(`<row><c t="s"><v>6</v></c></row>`),
		"rows out of order":  sheetOf(`<row r="2">` + cell + `</row><row r="1">` + cell + `</row>`),
		"cells out of order": sheetOf(`<row><c r="B1"><v>1</v></c><c r="A1"><v>1</v></c></row>`),
		"far row":            sheetOf(`<row r="1048577">` + cell + `</row>`),
		"far column":         sheetOf(`<row><c r="XFE1"><v>1</v></c></row>`),
	} {
		if rows, err := storedRows(workbookOf(t, sheet)); err == nil {
			t.Errorf("%s: read as %q", name, rows)
		}
	}
}

func TestNumbersAreShownAsInExcelize(t *testing.T) {
	t.Parallel()
	var styles []*excelize.Style
	for _, id := range []int{0, 1, 2, 3, 4, 9, 10, 14, 15, 16, 17, 18, 19, 20, 21, 22, 37, 39, 41, 42, 44, 45, 47, 49} {
		styles = append(styles, &excelize.Style{NumFmt: id})
	}
	for _, code := range []string{
		"00000", "000-000", `"ID"0000`, `\G0`, "0;-0;0", "[Red]000000", "#", `0" kb"`, "General", `[$€-407]#,##0.00`,
		"yyyy-mm-dd", `yyyy\-mm\-dd\ hh:mm:ss`, "YYYY-MM-DD H:MM", "dd/mm/yyyy", "d.m.yy", "mmm-dd", `d\-mmm;@`,
		`[$-409]d\-mmm\-yy;@`, "dddd, mmmm d, yyyy", "ddd mmmmm", "m/d/yy h:mm AM/PM",
	} {
		styles = append(styles, &excelize.Style{CustomNumFmt: &code})
	}
	for _, from1904 := range []bool{false, true} {
		reference := excelize.NewFile()
		err := reference.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})
		for row, style := range styles {
			id, styleErr := reference.NewStyle(style)
			first, _ := excelize.CoordinatesToCellName(1, row+1)
			err = errors.Join(err, styleErr, reference.SetRowStyle("Sheet1", row+1, row+1, id),
				reference.SetSheetRow("Sheet1", first, &[]any{62, 1005, 45537, 100_287, true, false, "007"}))
		}
		want, rowsErr := reference.GetRows("Sheet1")
		content, writeErr := reference.WriteToBuffer()
		book, openErr := open(content.Bytes())
		if err := errors.Join(err, rowsErr, writeErr, openErr); err != nil {
			t.Fatal(err)
		}
		err = book.EachRow(book.Sheets[0], func(row Row) error {
			for _, cell := range row.Cells {
				got, want := book.Shown(cell), strings.TrimSpace(want[row.Number-1][cell.Column])
				if got != want {
					t.Errorf("%s in the format %q is %q, want %q", cell.Value, book.formats[cell.style], got, want)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

// A sheet never makes the reader panic, and of XML that both accept, encoding/xml finds the same characters.
func FuzzSheet(f *testing.F) {
	for _, sheet := range sheets {
		f.Add(sheet[:min(len(sheet), 1000)])
	}
	book := &Book{strings: []byte("ab"), stringEnds: []int{1, 2}}
	f.Fuzz(func(t *testing.T, sheet string) {
		reader := &rowReader{book: book, tags: newScanner(strings.NewReader(sheet))}
		_ = reader.each(func(Row) error { return nil })

		var got, want []byte
		tags := newScanner(strings.NewReader("<a>" + sheet + "</a>"))
		if tags.next(nil) != nil || tags.appendContent(&got) != nil {
			return
		}
		decoder := xml.NewDecoder(strings.NewReader("<a>" + sheet + "</a>"))
		for decoder.InputOffset() < int64(len(sheet)+len("<a>")) {
			token, err := decoder.Token()
			if err != nil {
				return
			}
			characters, _ := token.(xml.CharData)
			want = append(want, characters...)
		}
		if !strings.Contains(sheet, "</a") && !bytes.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
