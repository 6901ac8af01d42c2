package ingest

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// workbookParts checks that the archive is a whole workbook within the size limit, and returns its XML parts.
func workbookParts(s *source, content *io.SectionReader) ([]*zip.File, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, err
	}
	const allowance, bestCompression = 16 << 20, 200
	mostUnpacked := min(limit.Buffered, allowance+bestCompression*uint64(content.Size()))
	var (
		parts       []*zip.File
		unpacked    uint64
		hasWorkbook bool
	)
	for _, part := range archive.File {
		unpacked += min(part.UncompressedSize64, limit.Buffered+1) // The sum must not overflow.
		if unpacked > mostUnpacked {
			return nil, s.errorf("the workbook claims to unpack to far more than its size, "+
				"or to more than the limit of %d GB; save the table as text", limit.Buffered>>30)
		}
		name := strings.ToLower(part.Name)
		if strings.HasSuffix(name, ".xml") || strings.HasSuffix(name, ".rels") {
			parts = append(parts, part)
			hasWorkbook = hasWorkbook || strings.HasPrefix(name, "xl/")
		}
	}
	if !hasWorkbook {
		return nil, s.errorf("this is a zip archive, but no xlsx workbook; unpack it, or save it as xlsx")
	}
	return parts, checkDeclaredParts(archive)
}

// checkDeclaredParts checks that the archive has the parts with cells
// that it declares, because excelize takes a lost worksheet for an empty one.
func checkDeclaredParts(archive *zip.Reader) error {
	list, err := archive.Open("[Content_Types].xml")
	if err != nil {
		return err
	}
	var declared struct {
		Parts []struct {
			Name string `xml:"PartName,attr"`
		} `xml:"Override"`
	}
	err = xml.NewDecoder(list).Decode(&declared)
	if err := errors.Join(err, list.Close()); err != nil {
		return err
	}
	present := map[string]bool{}
	for _, part := range archive.File {
		present["/"+strings.ToLower(part.Name)] = true
	}
	for _, part := range declared.Parts {
		name := strings.ToLower(part.Name)
		isWorksheet := strings.HasPrefix(name, "/xl/worksheets/")
		needed := isWorksheet || name == "/xl/sharedstrings.xml" || name == "/xl/styles.xml"
		if needed && !present[name] {
			return fmt.Errorf("the part %s is missing", part.Name)
		}
	}
	return nil
}

// checkWellFormed checks the XML, because excelize takes a syntax error for the end of the rows.
func checkWellFormed(parts []*zip.File) error {
	for _, part := range parts {
		content, err := part.Open()
		decoder := xml.NewDecoder(content)
		for err == nil {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}
