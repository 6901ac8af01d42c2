package ingest

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A line is a line of text without its ending.
type line struct {
	text   []byte
	number int
}

// A lineReader splits text at LF, CRLF or CR, in any encoding.
type lineReader struct {
	*source
	r       io.Reader
	buffer  []byte // Not yet split.
	eof     bool
	count   int
	pending []line // Put back, the next one last.

	legacy atomic.Bool // Some text was not UTF-8.
}

const readSize = 1 << 20

func newLineReader(s *source, encodingName string) (*lineReader, error) {
	var decoder encoding.Encoding
	head := s.peek(512)
	zeros := [2]int{}
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	s.Encoding = "UTF-8"
	switch {
	case s.startsWith("\xef\xbb\xbf"):
		for s.startsWith("\xef\xbb\xbf") {
			_, _ = s.Discard(3) // They were just seen.
		}
		s.Encoding = "UTF-8 with a byte-order mark"
	case s.startsWith("\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		s.Encoding, decoder = "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case s.startsWith("\xff\xfe", "\xfe\xff"), zeros[1] > len(head)/3 && zeros[0] <= len(head)/50:
		s.Encoding, decoder = "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/3 && zeros[1] <= len(head)/50:
		s.Encoding, decoder = "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case encodingName != "":
		var err error
		if decoder, err = htmlindex.Get(encodingName); err != nil {
			return nil, s.errorf("--encoding %s is not known; try a name such as windows-1250, macintosh or shift_jis", words.Quote(encodingName))
		}
		s.Encoding = encodingName
	}
	lines := &lineReader{source: s, r: s.Reader}
	if decoder != nil {
		lines.r = decoder.NewDecoder().Reader(s.Reader)
	}
	return lines, nil
}

// next returns the next line, or io.EOF. Its bytes are never overwritten.
func (l *lineReader) next() (line, error) {
	if n := len(l.pending); n > 0 {
		next := l.pending[n-1]
		l.pending[n-1], l.pending = line{}, l.pending[:n-1]
		return next, nil
	}
	for {
		end := bytes.IndexByte(l.buffer, '\n')
		if end < 0 && !l.eof {
			if err := l.fill(); err != nil {
				return line{}, err
			}
			continue
		}
		text := l.buffer
		switch {
		case end >= 0:
			text, l.buffer = text[:end], text[end+1:]
		case len(bytes.Trim(text, "\x1a")) == 0: // DOS marks the end of a file so.
			return line{}, io.EOF
		default:
			l.buffer = nil
		}
		if l.count++; l.count > limit.Rows {
			return line{}, l.tooManyRows()
		}
		return line{bytes.TrimSuffix(text, []byte{'\r'}), l.count}, nil
	}
}

// fill reads more, and turns each lone CR into LF.
func (l *lineReader) fill() error {
	kept := len(l.buffer)
	if kept >= limit.Line {
		return l.errorf("line %d is longer than the limit of %d MB; this is probably not a table", l.count+1, limit.Line>>20)
	}
	size := max(readSize, kept)
	if l.count == 0 && kept == 0 {
		size = 64 << 10 // Many files are small.
	}
	buffer := make([]byte, kept+size)
	n := copy(buffer, l.buffer)
	for n < len(buffer) && !l.eof {
		read, err := l.r.Read(buffer[n:])
		if n, l.eof = n+read, errors.Is(err, io.EOF); err != nil && !l.eof {
			return l.damaged(err)
		}
	}
	l.buffer = buffer[:n]
	if at := bytes.IndexByte(l.buffer, 0); at >= 0 {
		return l.errorf("line %d holds a NUL byte, so the file is damaged or is not text; gxpipe reads text tables, Parquet, Arrow and xlsx",
			l.count+1+bytes.Count(l.buffer[:at], []byte{'\n'}))
	}
	for rest := l.buffer; ; {
		at := bytes.IndexByte(rest, '\r')
		if at < 0 || at == len(rest)-1 {
			return nil
		}
		if rest[at+1] != '\n' {
			rest[at] = '\n'
		}
		rest = rest[at+1:]
	}
}

// unread puts lines back, to be read again in order.
func (l *lineReader) unread(lines ...line) {
	for _, back := range slices.Backward(lines) {
		l.pending = append(l.pending, back)
	}
}

// head returns the first lines that are not blank, without consuming them.
func (l *lineReader) head() ([]line, error) {
	var all, filled []line
	for size := 0; len(filled) < previewRows && (size < 4<<20 || len(filled) < 8); {
		next, err := l.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if !blank(next.text) {
			filled, size = append(filled, next), size+len(next.text)
		} else if len(all) > 0 && len(all[len(all)-1].text) == 0 {
			continue
		}
		all = append(all, next)
	}
	l.unread(all...)
	return filled, nil
}

// blank reports whether a line has nothing but delimiters and empty quotes.
func blank(text []byte) bool {
	for _, b := range text {
		if b != '\t' && b != ',' && b != ';' && b != ' ' && b != '"' {
			return false
		}
	}
	return true
}

// decode returns text as UTF-8. Bytes that are not UTF-8 are read as Windows-1252.
func (l *lineReader) decode(text []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	l.legacy.Store(true)
	runes := make([]rune, len(text))
	for i, b := range text {
		runes[i] = charmap.Windows1252.DecodeByte(b)
	}
	return string(runes)
}

// reportEncoding warns if decode had to assume a code page.
func (l *lineReader) reportEncoding() {
	if l.legacy.Load() {
		l.Encoding = "Windows-1252"
		l.warnf("the text is not UTF-8 and was read as Windows-1252; if names look wrong, give the right one with --encoding")
	}
}

// each visits the remaining lines that are not blank.
func (l *lineReader) each(visit func(line) error) error {
	defer l.reportEncoding()
	for {
		next, err := l.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err == nil && !blank(next.text):
			err = visit(next)
		}
		if err != nil {
			return err
		}
	}
}
