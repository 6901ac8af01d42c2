package ingest

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// asUTF8 records the encoding of a text file, and returns its content decoded. A byte-order
// mark comes first, then the zeros that betray UTF-16, and then the encoding that the user names.
func (s *source) asUTF8(encodingOption string) (io.Reader, error) {
	const utf8Mark = "\xef\xbb\xbf"
	var stored encoding.Encoding
	littleEndian, bigEndian := looksLikeUTF16(s.peek(512))
	switch {
	case s.startsWith(utf8Mark):
		for s.startsWith(utf8Mark) {
			_, _ = s.content.Discard(len(utf8Mark)) // They were just seen.
		}
		s.file.Encoding = "UTF-8 with a byte-order mark"
		return s.content, nil
	case s.startsWith("\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		s.file.Encoding = "UTF-32"
		stored = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case s.startsWith("\xff\xfe", "\xfe\xff"), littleEndian:
		s.file.Encoding = "UTF-16"
		stored = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bigEndian:
		s.file.Encoding = "UTF-16"
		stored = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case encodingOption != "":
		var err error
		stored, err = htmlindex.Get(encodingOption)
		if err != nil {
			return nil, s.errorf("--encoding %s is not known; try a name such as windows-1250, macintosh or shift_jis",
				words.Quote(encodingOption))
		}
		s.file.Encoding = encodingOption
	default:
		s.file.Encoding = "UTF-8"
		return s.content, nil
	}
	return stored.NewDecoder().Reader(s.content), nil
}

// looksLikeUTF16 recognises Latin text in UTF-16, where every other byte is zero.
func looksLikeUTF16(head []byte) (littleEndian, bigEndian bool) {
	var zeros [2]int // At even and at odd offsets.
	for offset, b := range head {
		if b == 0 {
			zeros[offset%2]++
		}
	}
	many, few := len(head)/3, len(head)/50
	littleEndian = zeros[1] > many && zeros[0] <= few
	bigEndian = zeros[0] > many && zeros[1] <= few
	return littleEndian, bigEndian
}

// decode returns text as UTF-8. Bytes that are not UTF-8 are read as Windows-1252.
func (r *lineReader) decode(text []byte) string {
	decoded, assumed := charset.Decode(text)
	if assumed {
		r.assumedCodePage.Store(true)
	}
	return decoded
}

// reportEncoding warns if decode had to assume a code page.
func (r *lineReader) reportEncoding() {
	if r.assumedCodePage.Load() {
		r.source.file.Encoding = charset.Assumed
		r.source.warnf("%s, or for a matrix or a sheet give --encoding", charset.Warning)
	}
}

// warnOfLostCharacters looks for the mark that a decoder leaves in place of bytes that it cannot read.
func (s *source) warnOfLostCharacters(cells []string) {
	hasMark := func(cell string) bool { return strings.Contains(cell, string(utf8.RuneError)) }
	if slices.ContainsFunc(cells, hasMark) {
		s.warnf("some text is not valid UTF-8 or was damaged earlier, and has %c in place of a character; "+
			"if names look wrong, write the file again as UTF-8", utf8.RuneError)
	}
}
