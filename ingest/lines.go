package ingest

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/gxpipe/gxpipe/internal/base/limit"
)

// A line is a line of text without its ending.
type line struct {
	text   []byte
	number int // From 1.
}

// isBlank reports whether a line has nothing but delimiters and empty quotes.
func (l line) isBlank() bool {
	for _, b := range l.text {
		if b != '\t' && b != ',' && b != ';' && b != ' ' && b != '"' {
			return false
		}
	}
	return true
}

// isComment reports whether a line starts with #, other than as a spreadsheet's #N/A.
func (l line) isComment() bool {
	text := bytes.TrimLeft(l.text, `" `)
	return len(text) > 0 && text[0] == '#' && !bytes.HasPrefix(text, []byte("#N/A"))
}

// A lineReader splits text at LF, CRLF or CR, in any encoding.
type lineReader struct {
	source    *source
	decoded   io.Reader
	unsplit   []byte // Read, but not yet split.
	allRead   bool   // Nothing follows unsplit.
	linesRead int
	putBack   []line // The next one is last.

	// Buffers serve again once recycle has been called:
	recycles bool
	used     [][]byte // They may hold lines that are still wanted. The last one may hold unsplit.
	spare    [][]byte

	assumedCodePage atomic.Bool // Some text was not UTF-8.
}

func newLineReader(s *source, encodingOption string) (*lineReader, error) {
	decoded, err := s.asUTF8(encodingOption)
	if err != nil {
		return nil, err
	}
	return &lineReader{source: s, decoded: decoded}, nil
}

// next returns the next line, or io.EOF. Its bytes stay as they are until recycle is called.
func (r *lineReader) next() (line, error) {
	if last := len(r.putBack) - 1; last >= 0 {
		next := r.putBack[last]
		r.putBack[last] = line{} // So that its buffer can be freed.
		r.putBack = r.putBack[:last]
		return next, nil
	}
	end := bytes.IndexByte(r.unsplit, '\n')
	for end < 0 && !r.allRead {
		if err := r.fill(); err != nil {
			return line{}, err
		}
		end = bytes.IndexByte(r.unsplit, '\n')
	}
	text := r.unsplit
	switch {
	case end >= 0:
		text, r.unsplit = text[:end], text[end+1:]
	case len(bytes.Trim(text, "\x1a")) == 0: // Nothing is left, or only the mark with which DOS ends a file.
		return line{}, io.EOF
	default: // The last line has no ending.
		r.unsplit = nil
	}
	r.linesRead++
	if r.linesRead > limit.Lines {
		return line{}, r.source.tooManyRows(limit.Lines)
	}
	return line{bytes.TrimSuffix(text, []byte{'\r'}), r.linesRead}, nil
}

// recycle says that the lines returned so far are no longer wanted, so that later ones may take their memory.
func (r *lineReader) recycle() {
	r.recycles = true
	if last := len(r.used) - 1; last > 0 && len(r.putBack) == 0 {
		r.spare = append(r.spare, r.used[:last]...)
		r.used = slices.Delete(r.used, 0, last)
	}
}

// newBuffer returns a buffer of the given size, which is a spare one if possible.
func (r *lineReader) newBuffer(size int) []byte {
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

// The sizes of buffers for text. The first is smaller, since many files are.
const firstBuffer, usualBuffer = 64 << 10, 256 << 10

// fill reads more text, into another buffer that starts with the unfinished line.
func (r *lineReader) fill() error {
	kept := len(r.unsplit)
	if kept > limit.Line {
		return r.source.errorf("line %d is longer than the limit of %d MB; this is probably not a table",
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
			return r.source.damaged(err)
		}
	}
	r.unsplit = buffer[:filled]
	if nul := bytes.IndexByte(r.unsplit, 0); nul >= 0 {
		number := r.linesRead + 1 + bytes.Count(r.unsplit[:nul], []byte{'\n'})
		return r.source.errorf("line %d holds a NUL byte, so the file is damaged or is not text; "+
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

// unread puts lines back, to be read again in order.
func (r *lineReader) unread(lines ...line) {
	for _, back := range slices.Backward(lines) {
		r.putBack = append(r.putBack, back)
	}
}

// skipTo drops the lines before the one with the given number.
func (r *lineReader) skipTo(number int) error {
	for {
		next, err := r.next()
		if err != nil {
			return err
		}
		if next.number >= number {
			r.unread(next)
			return nil
		}
	}
}

// previewIsFull reports whether so many lines, of so many bytes together, are
// enough to judge a file by. Long lines make do with fewer, but never with less than 8.
func previewIsFull(lines, size, enoughBytes int) bool {
	return lines >= previewRows || (size >= enoughBytes && lines >= 8)
}

// head returns the first lines that are not blank, without consuming them.
func (r *lineReader) head() ([]line, error) {
	var seen, filled []line
	for size := 0; !previewIsFull(len(filled), size, 4<<20); {
		next, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		followsEmptyLine := len(seen) > 0 && len(seen[len(seen)-1].text) == 0
		if !next.isBlank() {
			filled = append(filled, next)
			size += len(next.text)
		} else if followsEmptyLine { // A run of them need not be kept.
			continue
		}
		seen = append(seen, next)
	}
	r.unread(seen...)
	return filled, nil
}

// each visits the remaining lines that are not blank.
func (r *lineReader) each(visit func(line) error) error {
	defer r.reportEncoding()
	for {
		next, err := r.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && !next.isBlank() {
			err = visit(next)
		}
		if err != nil {
			return err
		}
	}
}
