// Package xlsx reads the cells of a workbook, a row at a time.
//
// A workbook is a zip archive of XML parts (ECMA-376). One part lists the sheets, and each sheet is a part. Text is
// mostly kept in one list of shared strings, and a cell's style says how its number is shown. Damage is an error,
// and never the end of the rows.
package xlsx

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// The archives that Open does not take for damaged workbooks.
var (
	ErrNoWorkbook = errors.New("the archive is no workbook")
	ErrTooLarge   = errors.New("the workbook claims to unpack to too much")
)

// A Book is an open workbook.
type Book struct {
	Sheets []Sheet // In the order of their tabs, hidden ones too.

	// NeedsCalculating says that its writer asks a spreadsheet to work out the formulas anew.
	NeedsCalculating bool

	parts map[string]*zip.File // By partKey.

	stringsPart string
	strings     []byte // The shared strings, end to end.
	stringEnds  []int

	formats        []string // The number format of each style.
	showsDate      []bool   // For each style.
	countsFrom1904 bool
}

// A Sheet is a worksheet, or a tab of another kind, which has no rows.
type Sheet struct {
	Name   string
	Hidden bool
	part   string // It may be empty.
}

// Open reads all that the sheets share.
func Open(content *io.SectionReader) (*Book, error) {
	book := &Book{parts: map[string]*zip.File{}}
	if err := book.listParts(content); err != nil {
		return nil, err
	}
	if err := book.checkDeclaredParts(); err != nil {
		return nil, err
	}
	ofArchive, err := book.relationsOf("")
	if err != nil {
		return nil, err
	}
	workbook := cmp.Or(ofArchive.ofKind("officeDocument"), "xl/workbook.xml")
	if path.Ext(workbook) != ".xml" { // As in the binary format, xlsb.
		return nil, ErrNoWorkbook
	}
	related, err := book.relationsOf(workbook)
	if err != nil {
		return nil, err
	}
	if err := book.readSheets(workbook, related); err != nil {
		return nil, err
	}
	if err := book.readFormats(book.usualPart(related, "styles")); err != nil {
		return nil, err
	}
	book.stringsPart = book.usualPart(related, "sharedStrings")
	return book, book.readStrings()
}

// partKey returns the one spelling of a part's name.
func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:])
}

// listParts opens the archive, and checks its claims of size. Package zip holds each part to its claim.
func (b *Book) listParts(content *io.SectionReader) error {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return err
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	const allowance, bestCompression = 16 << 20, 200
	mostUnpacked := min(limit.Buffered, allowance+bestCompression*uint64(content.Size()))
	var unpacked uint64
	hasWorkbook := false
	for _, part := range archive.File {
		unpacked += min(part.UncompressedSize64, limit.Buffered+1) // The sum must not overflow.
		if unpacked > mostUnpacked {
			return ErrTooLarge
		}
		key := partKey(part.Name)
		b.parts[key] = part
		hasWorkbook = hasWorkbook || isWorkbookXML(key)
	}
	if !hasWorkbook {
		return ErrNoWorkbook
	}
	return nil
}

func isWorkbookXML(key string) bool {
	return strings.HasPrefix(key, "xl/") && (path.Ext(key) == ".xml" || path.Ext(key) == ".rels")
}

// read gives the content of a part to use.
func (b *Book) read(key string, use func(io.Reader) error) error {
	part := b.parts[key]
	if part == nil {
		return fmt.Errorf("the part %s is missing", key)
	}
	content, err := part.Open()
	if err != nil {
		return err
	}
	return cmp.Or(use(content), content.Close())
}

// decode reads one of the small parts into a struct.
func (b *Book) decode(key string, into any) error {
	return b.read(key, func(content io.Reader) error {
		if err := xml.NewDecoder(content).Decode(into); err != nil {
			return err
		}
		_, err := io.Copy(io.Discard, content) // The checksum is checked at the end.
		return err
	})
}

// checkDeclaredParts checks that the archive has the parts with cells that it declares.
func (b *Book) checkDeclaredParts() error {
	var declared struct {
		Parts []struct {
			Name string `xml:"PartName,attr"`
		} `xml:"Override"`
	}
	if err := b.decode("[content_types].xml", &declared); err != nil {
		return err
	}
	for _, part := range declared.Parts {
		key := partKey(part.Name)
		isWorksheet := path.Dir(key) == "xl/worksheets"
		needed := isWorksheet || key == "xl/sharedstrings.xml" || key == "xl/styles.xml"
		if needed && b.parts[key] == nil {
			return fmt.Errorf("the part %s is missing", part.Name)
		}
	}
	return nil
}

// CheckOthers checks the XML of the parts that reading the sheet does not. It may run while that is read.
func (b *Book) CheckOthers(read Sheet) error {
	var others []string
	for key := range b.parts {
		if isWorkbookXML(key) && key != read.part && key != b.stringsPart && b.parts[key].UncompressedSize64 > 0 {
			others = append(others, key)
		}
	}
	slices.Sort(others)
	for _, key := range others {
		err := b.read(key, func(content io.Reader) error { return newScanner(content).eachElement("", nil) })
		if err != nil {
			return err
		}
	}
	return nil
}

// A relation leads from one part to another.
type relation struct {
	ID     string `xml:"Id,attr"`
	Kind   string `xml:"Type,attr"` // An address, whose last word is what matters.
	Target string `xml:"Target,attr"`
}

type relations []relation

// relationsOf returns the relations of a part, or for "" those of the archive. Their targets are keys of parts.
func (b *Book) relationsOf(key string) (relations, error) {
	folder, name := path.Split(key)
	listKey := folder + "_rels/" + name + ".rels"
	if key == "" && b.parts[listKey] == nil {
		return nil, nil
	}
	var list struct {
		Relations relations `xml:"Relationship"`
	}
	err := b.decode(listKey, &list)
	for i, each := range list.Relations {
		if !strings.HasPrefix(each.Target, "/") {
			each.Target = folder + each.Target
		}
		list.Relations[i].Target = partKey(each.Target)
	}
	return list.Relations, err
}

// ofKind returns the target of the first relation of a kind, or "".
func (r relations) ofKind(kind string) string {
	for _, each := range r {
		if path.Base(each.Kind) == kind {
			return each.Target
		}
	}
	return ""
}

// usualPart returns the key of the styles or the shared strings, or "" if the workbook does without.
func (b *Book) usualPart(related relations, kind string) string {
	for _, key := range []string{related.ofKind(kind), partKey("xl/" + kind + ".xml")} {
		if b.parts[key] != nil {
			return key
		}
	}
	return ""
}

func (b *Book) readSheets(key string, related relations) error {
	var workbook struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name     string `xml:"name,attr"`
			State    string `xml:"state,attr"`
			Relation string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode(key, &workbook); err != nil {
		return err
	}
	b.countsFrom1904 = workbook.Properties.From1904
	b.NeedsCalculating = workbook.Calculation.OnLoad
	targets := map[string]string{}
	for _, each := range related {
		targets[each.ID] = each.Target
	}
	for _, sheet := range workbook.Sheets {
		part := targets[sheet.Relation]
		if sheet.Relation != "" && b.parts[part] == nil { // The tab of a macro has none.
			return fmt.Errorf("the worksheet %q is missing", sheet.Name)
		}
		hidden := sheet.State == "hidden" || sheet.State == "veryHidden"
		b.Sheets = append(b.Sheets, Sheet{Name: sheet.Name, Hidden: hidden, part: part})
	}
	return nil
}

func (b *Book) readFormats(key string) error {
	if key == "" {
		return nil
	}
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Styles []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := b.decode(key, &styles); err != nil {
		return err
	}
	own := map[int]string{}
	for _, format := range slices.Backward(styles.Formats) {
		own[format.ID] = format.Code
	}
	isDate := map[string]bool{} // Many styles share a format.
	for _, style := range styles.Styles {
		format := cmp.Or(own[style.Format], builtInFormats[style.Format])
		if _, known := isDate[format]; !known {
			isDate[format] = slices.ContainsFunc(partsOf(format), formatPart.isOfDate)
		}
		b.formats = append(b.formats, format)
		b.showsDate = append(b.showsDate, isDate[format])
	}
	return nil
}

func (b *Book) readStrings() error {
	if b.stringsPart == "" || b.parts[b.stringsPart].UncompressedSize64 == 0 {
		return nil
	}
	return b.read(b.stringsPart, func(content io.Reader) error {
		tags := newScanner(content)
		return tags.eachElement("si", func() error {
			err := tags.appendString(&b.strings)
			b.stringEnds = append(b.stringEnds, len(b.strings))
			return err
		})
	})
}
