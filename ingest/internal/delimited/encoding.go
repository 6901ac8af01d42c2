package delimited

import (
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// asUTF8 records the encoding of a text file, and returns its content decoded. A byte-order
// mark comes first, then the zeros that betray UTF-16, and then the encoding that the user names.
func asUTF8(s *source.Source, encodingOption string) (io.Reader, error) {
	const utf8Mark = "\xef\xbb\xbf"
	var stored encoding.Encoding
	littleEndian, bigEndian := looksLikeUTF16(s.Peek(512))
	switch {
	case s.StartsWith(utf8Mark):
		for s.StartsWith(utf8Mark) {
			_, _ = s.Content.Discard(len(utf8Mark)) // They were just seen.
		}
		s.File.Encoding = "UTF-8 with a byte-order mark"
		return s.Content, nil
	case s.StartsWith("\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		s.File.Encoding = "UTF-32"
		stored = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case s.StartsWith("\xff\xfe", "\xfe\xff"), littleEndian:
		s.File.Encoding = "UTF-16"
		stored = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bigEndian:
		s.File.Encoding = "UTF-16"
		stored = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case encodingOption != "":
		var err error
		stored, err = htmlindex.Get(encodingOption)
		if err != nil {
			return nil, s.Errorf("--encoding %s is not known; try a name such as windows-1250, macintosh or shift_jis",
				words.Quote(encodingOption))
		}
		s.File.Encoding = encodingOption
	default:
		s.File.Encoding = "UTF-8"
		return s.Content, nil
	}
	return stored.NewDecoder().Reader(s.Content), nil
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

// Decode returns text as UTF-8. Bytes that are not UTF-8 are read as Windows-1252.
func (r *LineReader) Decode(text []byte) string {
	decoded, assumed := charset.Decode(text)
	if assumed {
		r.assumedCodePage.Store(true)
	}
	return decoded
}

// reportEncoding warns if decode had to assume a code page.
func (r *LineReader) reportEncoding() {
	if r.assumedCodePage.Load() {
		r.source.File.Encoding = charset.Assumed
		r.source.Warnf("%s, or for a matrix or a sheet give --encoding", charset.Warning)
	}
}
