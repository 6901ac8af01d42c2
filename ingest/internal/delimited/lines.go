package delimited

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/ingest/internal/source"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A Line is a line of text without its ending.
type Line struct {
	Text   []byte
	Number int // From 1.
}

// IsBlank reports whether a line has nothing but delimiters and empty quotes.
func (l Line) IsBlank() bool { return len(bytes.TrimLeft(l.Text, "\t,; \"")) == 0 }

// IsComment reports whether a line starts with #, other than as a spreadsheet's #N/A.
func (l Line) IsComment() bool {
	text := bytes.TrimLeft(l.Text, `" `)
	return len(text) > 0 && text[0] == '#' && !bytes.HasPrefix(text, []byte("#N/A"))
}

// A LineReader splits text at LF, CRLF or CR, in any encoding.
type LineReader struct {
	source    *source.Source
	decoded   io.Reader
	unsplit   []byte // Read, but not yet split.
	allRead   bool   // Nothing follows unsplit.
	linesRead int
	putBack   []Line // The next one is last.

	// Buffers serve again once recycle has been called:
	recycles bool
	used     [][]byte // They may hold lines that are still wanted. The last one may hold unsplit.
	spare    [][]byte

	assumedCodePage atomic.Bool // Some text was not UTF-8.
}

// NewLineReader reads the lines of a source. The option names its encoding, and may be empty.
func NewLineReader(s *source.Source, encodingOption string) (*LineReader, error) {
	decoded, err := asUTF8(s, encodingOption)
	if err != nil {
		return nil, err
	}
	return &LineReader{source: s, decoded: decoded}, nil
}

// Next returns the next line, or io.EOF. Its bytes stay as they are until recycle is called.
func (r *LineReader) Next() (Line, error) {
	if last := len(r.putBack) - 1; last >= 0 {
		next := r.putBack[last]
		r.putBack[last] = Line{} // So that its buffer can be freed.
		r.putBack = r.putBack[:last]
		return next, nil
	}
	end := bytes.IndexByte(r.unsplit, '\n')
	for end < 0 && !r.allRead {
		if err := r.fill(); err != nil {
			return Line{}, err
		}
		end = bytes.IndexByte(r.unsplit, '\n')
	}
	text := r.unsplit
	switch {
	case end >= 0:
		text, r.unsplit = text[:end], text[end+1:]
	case len(bytes.Trim(text, "\x1a")) == 0: // Nothing is left, or only the mark with which DOS ends a file.
		return Line{}, io.EOF
	default: // The last line has no ending.
		r.unsplit = nil
	}
	r.linesRead++
	if r.linesRead > limit.Lines {
		return Line{}, r.source.TooManyRows(limit.Lines)
	}
	return Line{bytes.TrimSuffix(text, []byte{'\r'}), r.linesRead}, nil
}

// recycle says that the lines returned so far are no longer wanted, so that later ones may take their memory.
func (r *LineReader) recycle() {
	r.recycles = true
	if last := len(r.used) - 1; last > 0 && len(r.putBack) == 0 {
		r.spare = append(r.spare, r.used[:last]...)
		r.used = slices.Delete(r.used, 0, last)
	}
}

// newBuffer returns a buffer of the given size, which is a spare one if possible.
func (r *LineReader) newBuffer(size int) []byte {
	const mostUsed = 256 // A shard may pass over much more text than it keeps.
	if !r.recycles || size != usualBuffer {
		return make([]byte, size)
	}
	var buffer []byte
	if last := len(r.spare) - 1; last >= 0 {
		buffer, r.spare = r.spare[last], r.spare[:last]
	} else {
		buffer = make([]byte, size)
	}
	if len(r.used) < mostUsed {
		r.used = append(r.used, buffer)
	}
	return buffer
}

// The sizes of buffers for text. The first is smaller, since thousands of small files may be joined.
const firstBuffer, usualBuffer = 64 << 10, 256 << 10

// fill reads more text, into another buffer that starts with the unfinished line.
func (r *LineReader) fill() error {
	kept := len(r.unsplit)
	if kept > limit.Line {
		return r.source.Errorf("line %d is longer than the limit of %d MB; this is probably not a table",
			r.linesRead+1, limit.Line>>20)
	}
	size := max(usualBuffer, min(2*kept, limit.Line+1))
	if r.linesRead == 0 && kept == 0 {
		size = firstBuffer
	}
	buffer := r.newBuffer(size)
	filled := copy(buffer, r.unsplit)
	for filled < len(buffer) && !r.allRead {
		count, err := r.decoded.Read(buffer[filled:])
		filled += count
		r.allRead = errors.Is(err, io.EOF)
		if err != nil && !r.allRead {
			return r.source.Damaged(err)
		}
	}
	r.unsplit = buffer[:filled]
	if nul := bytes.IndexByte(r.unsplit, 0); nul >= 0 {
		number := r.linesRead + 1 + bytes.Count(r.unsplit[:nul], []byte{'\n'})
		return r.source.Errorf("line %d holds a NUL byte, so the file is damaged or is not text; "+
			"gxpipe reads text tables, Parquet, Arrow and xlsx", number)
	}
	replaceLoneCRs(r.unsplit)
	return nil
}

// replaceLoneCRs turns each CR that no LF follows into LF. A CR at the very end stays, since its LF may yet come.
func replaceLoneCRs(text []byte) {
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 || i == len(text)-1 {
			return
		}
		if text[i+1] != '\n' {
			text[i] = '\n'
		}
		text = text[i+1:]
	}
}

// Unread puts lines back, to be read again in order.
func (r *LineReader) Unread(lines ...Line) {
	for _, back := range slices.Backward(lines) {
		r.putBack = append(r.putBack, back)
	}
}

// dropBefore drops the lines of the head that precede the one with the given number.
func (r *LineReader) dropBefore(number int) {
	r.putBack = slices.DeleteFunc(r.putBack, func(l Line) bool { return l.Number < number })
}

// previewIsFull reports whether so many lines, of so many bytes together, are
// enough to judge a file by. Long lines make do with fewer, but never with less than 8.
func previewIsFull(lines, size, enoughBytes int) bool {
	return lines >= grid.PreviewRows || (size >= enoughBytes && lines >= 8)
}

// Head returns the first lines that are not blank, without consuming them.
func (r *LineReader) Head() ([]Line, error) {
	var seen, filled []Line
	for size := 0; !previewIsFull(len(filled), size, 4<<20); {
		next, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		followsEmptyLine := len(seen) > 0 && len(seen[len(seen)-1].Text) == 0
		if !next.IsBlank() {
			filled = append(filled, next)
			size += len(next.Text)
		} else if followsEmptyLine { // A run of them need not be kept.
			continue
		}
		seen = append(seen, next)
	}
	r.Unread(seen...)
	return filled, nil
}

// Each visits the remaining lines that are not blank.
func (r *LineReader) Each(visit func(Line) error) error {
	defer r.reportEncoding()
	for {
		next, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && !next.IsBlank() {
			err = visit(next)
		}
		if err != nil {
			return err
		}
	}
}

// StartsWith reports whether a line starts with a prefix, in quotes or not.
func (l Line) StartsWith(prefix string) bool {
	return bytes.HasPrefix(bytes.TrimLeft(l.Text, `"`), []byte(prefix))
}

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
