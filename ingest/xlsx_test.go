package ingest

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

// workbookWith returns a workbook whose list of sheets and settings are given as XML. Each sheet has the samples
// A and B, a gene with 7 and 8, and a gene with the given cells. Style 1 is a date.
func workbookWith(t *testing.T, listing string, values ...string) string {
	t.Helper()
	parts := map[string]string{
		"[Content_Types].xml": `<Types/>`,
		"xl/workbook.xml":     `<workbook xmlns:r="relations">` + listing + `</workbook>`,
		"xl/styles.xml":       `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs></styleSheet>`,
	}
	text := func(cell string) string { return `<c t="inlineStr"><is><t>` + cell + `</t></is></c>` }
	var relations strings.Builder
	for i, cells := range values {
		fmt.Fprintf(&relations, `<Relationship Id="%d" Target="sheet%[1]d.xml"/>`, i)
		parts[fmt.Sprintf("xl/sheet%d.xml", i)] = `<worksheet><sheetData>` +
			`<row>` + text("gene") + text("A") + text("B") + `</row>` +
			`<row>` + text("g1") + `<c><v>7</v></c><c><v>8</v></c></row>` +
			`<row>` + text("g2") + cells + `</row></sheetData></worksheet>`
	}
	parts["xl/_rels/workbook.xml.rels"] = `<Relationships>` + relations.String() + `</Relationships>`
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for name, xml := range parts {
		part, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(part, xml)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestCellsThatStoreOtherValuesThanTheyShow(t *testing.T) {
	t.Parallel()
	const (
		calculated   = `<sheets><sheet name="data" r:id="0"/></sheets>`
		uncalculated = calculated + `<calcPr fullCalcOnLoad="1"/>`
		five         = `<c><v>5</v></c>`
		zeroResult   = `<c><f>B2</f><v>0</v></c>`
		noResult     = "1 formula as missing, as in row 3, column 2"
	)
	for _, c := range []struct{ name, listing, cells, want, warning string }{
		{"openpyxl's formula", uncalculated, `<c><f>B2</f><v></v></c>` + five, "NaN 5", noResult},
		{"excelize's formula", calculated, `<c t="str"><f>B2</f></c>` + five, "NaN 5", noResult},
		{"XlsxWriter's formula", uncalculated, zeroResult + `<c><v>0</v></c>`, "NaN 0", noResult},
		{"a result of 0", calculated, zeroResult + five, "0 5", ""},
		{"0 among other results", uncalculated, zeroResult + `<c><f>C2</f><v>8</v></c>`, "0 8", ""},
		{"a result of no text", calculated, `<c t="str"><f>""</f><v></v></c>` + five, "NaN 5", ""},
		{"1.5 as 1 May", calculated, five + `<c s="1"><v>45413</v></c>`, "5 45413", "1 date among plain numbers"},
	} {
		got, said, err := read(t, workbookWith(t, c.listing, c.cells), cleanSheet, Options{})
		warned := strings.Contains(said, "column")
		saysIt := strings.Contains(said, c.warning) && warned == (c.warning != "")
		if got != "[A B] [g1 g2] [7 8 "+c.want+"]" || !saysIt {
			t.Errorf("%s: %s, saying %s (%v); want %s, saying %q", c.name, got, said, err, c.want, c.warning)
		}
	}
}

func TestAHiddenWorksheetIsReadOnlyByName(t *testing.T) {
	t.Parallel()
	const listing = `<sheets><sheet name="old" state="hidden" r:id="0"/><sheet name="new" r:id="1"/></sheets>`
	book := workbookWith(t, listing, `<c><v>1</v></c><c><v>1</v></c>`, `<c><v>2</v></c><c><v>2</v></c>`)
	for worksheet, want := range map[string]string{"": "2 2]", "old": "1 1]"} {
		got, _, err := read(t, book, cleanSheet, Options{Worksheet: worksheet})
		if !strings.HasSuffix(got, want) {
			t.Errorf("with the worksheet %q: %s (%v), want %s", worksheet, got, err, want)
		}
	}
}
