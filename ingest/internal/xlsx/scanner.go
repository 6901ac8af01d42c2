package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// A scanner steps through the tags of an XML document, and checks that it is well formed. A worksheet has four tags
// for every cell, so unlike encoding/xml it allocates nothing for a tag, and it takes no notice of namespaces.
type scanner struct {
	reader  io.Reader
	buffer  []byte
	offset  int // Of what is not yet scanned.
	allRead bool

	openNames []byte // Of the elements that are open, end to end.
	openAt    []int  // Where each of them starts.
	hasRoot   bool

	// The current tag:
	isStart    bool
	endsItself bool // As <c/> does. Its end is then the next tag.
	name       span // Without its prefix.
	attributes []attribute
}

// A span is a stretch of the scanner's buffer.
type span struct{ start, end int }

type attribute struct{ name, value span }

// errCutOff says that the buffer ends within a tag.
var errCutOff = errors.New("the XML ends within a tag")

var errBadTag = errors.New("the XML has a tag that is not well formed")

func newScanner(reader io.Reader) *scanner { return &scanner{reader: reader} }

func (s *scanner) bytes(of span) []byte { return s.buffer[of.start:of.end] }

// is reports whether the current tag has the name.
func (s *scanner) is(name string) bool { return string(s.bytes(s.name)) == name }

// depth returns the number of elements that are open.
func (s *scanner) depth() int { return len(s.openAt) }

// attribute returns the value of one of the current tag's attributes as it is written, or nil.
func (s *scanner) attribute(name string) []byte {
	for _, each := range s.attributes {
		if string(s.bytes(each.name)) == name {
			return s.bytes(each.value)
		}
	}
	return nil
}

// next moves to the following tag, and returns io.EOF at the end of a whole document.
// If text is not nil, the characters before the tag are appended to it.
func (s *scanner) next(text *[]byte) error {
	if s.endsItself {
		s.isStart, s.endsItself = false, false
		s.closeElement()
		return nil
	}
	for {
		found, err := s.scan(text)
		if found {
			return nil
		}
		if errors.Is(err, errCutOff) {
			err = s.fill()
		}
		if err != nil {
			return err
		}
	}
}

// fill reads more, after what is not yet scanned.
func (s *scanner) fill() error {
	const firstSize, usualSize, longestTag = 4 << 10, 256 << 10, 64 << 20
	rest := s.buffer[s.offset:]
	switch {
	case s.allRead && s.hasRoot && s.depth() == 0 && bytes.IndexByte(rest, '<') < 0:
		return io.EOF
	case s.allRead:
		return errors.New("the XML ends early")
	case len(rest) > longestTag:
		return errors.New("the XML has a tag or a text of impossible length")
	}
	size := max(firstSize, min(4*len(s.buffer), usualSize), 2*len(rest))
	if cap(s.buffer) < size {
		s.buffer = make([]byte, size)
	}
	s.buffer, s.offset = s.buffer[:cap(s.buffer)], 0
	filled := copy(s.buffer, rest)
	for filled < len(s.buffer) && !s.allRead {
		count, err := s.reader.Read(s.buffer[filled:])
		filled += count
		s.allRead = errors.Is(err, io.EOF)
		if err != nil && !s.allRead {
			return err
		}
	}
	s.buffer = s.buffer[:filled]
	return nil
}

// scan consumes the characters up to the next <, and then what starts there. It reports whether that was a tag.
func (s *scanner) scan(text *[]byte) (isTag bool, err error) {
	rest := s.buffer[s.offset:]
	if len(rest) == 0 || rest[0] != '<' {
		length := bytes.IndexByte(rest, '<')
		if length < 0 {
			return false, errCutOff
		}
		if err := appendText(text, rest[:length], true); err != nil {
			return false, err
		}
		s.offset += length
		rest = rest[length:]
	}
	if len(rest) < 2 {
		return false, errCutOff
	}
	switch rest[1] {
	case '/':
		err = s.scanEndTag()
	case '!', '?':
		return false, s.scanOther(text)
	default:
		err = s.scanStartTag()
	}
	return err == nil, err
}

// inName marks the bytes that a name may have.
var inName = func() (marks [256]bool) {
	for b := range marks {
		isLetter := 'a' <= b|0x20 && b|0x20 <= 'z' || b >= 0x80
		marks[b] = isLetter || '0' <= b && b <= '9' || b == '_' || b == '-' || b == '.'
	}
	return marks
}()

// nameAt returns the name that starts at an offset, without its prefix.
func nameAt(buffer []byte, offset int) span {
	name := span{offset, offset}
	for ; name.end < len(buffer); name.end++ {
		if b := buffer[name.end]; b == ':' {
			name.start = name.end + 1
		} else if !inName[b] {
			break
		}
	}
	return name
}

func skipSpace(buffer []byte, offset int) int {
	for ; offset < len(buffer); offset++ {
		if b := buffer[offset]; b != ' ' && b != '\n' && b != '\t' && b != '\r' {
			break
		}
	}
	return offset
}

func (s *scanner) scanStartTag() (err error) {
	const deepest = 1000
	buffer := s.buffer
	s.name = nameAt(buffer, s.offset+1)
	s.attributes = s.attributes[:0]
	at := skipSpace(buffer, s.name.end)
	for at < len(buffer) && buffer[at] != '>' && buffer[at] != '/' {
		at, err = s.scanAttribute(at)
		if err != nil {
			return err
		}
		at = skipSpace(buffer, at)
	}
	endsItself := at < len(buffer) && buffer[at] == '/'
	if endsItself {
		at++
	}
	switch {
	case at >= len(buffer):
		return errCutOff
	case buffer[at] != '>', s.name.start == s.name.end, s.depth() > deepest:
		return errBadTag
	}
	s.openAt = append(s.openAt, len(s.openNames))
	s.openNames = append(s.openNames, buffer[s.offset+1:s.name.end]...)
	s.isStart, s.endsItself, s.hasRoot = true, endsItself, true
	s.offset = at + 1
	return nil
}

// scanAttribute reads name="value" from an offset on, and returns where it ends.
func (s *scanner) scanAttribute(offset int) (int, error) {
	buffer := s.buffer
	name := nameAt(buffer, offset)
	equals := skipSpace(buffer, name.end)
	opening := skipSpace(buffer, equals+1)
	if opening >= len(buffer) {
		return 0, errCutOff
	}
	quote := buffer[opening]
	if name.start == name.end || buffer[equals] != '=' || quote != '"' && quote != '\'' {
		return 0, errBadTag
	}
	for at := opening + 1; at < len(buffer); at++ {
		switch buffer[at] {
		case quote:
			s.attributes = append(s.attributes, attribute{name, span{opening + 1, at}})
			return at + 1, nil
		case '<':
			return 0, errBadTag
		}
	}
	return 0, errCutOff
}

func (s *scanner) scanEndTag() error {
	s.name = nameAt(s.buffer, s.offset+2)
	at := skipSpace(s.buffer, s.name.end)
	if at >= len(s.buffer) {
		return errCutOff
	}
	if s.buffer[at] != '>' || s.depth() == 0 {
		return errBadTag
	}
	opened, closed := s.openNames[s.openAt[s.depth()-1]:], s.buffer[s.offset+2:s.name.end]
	if !bytes.Equal(opened, closed) {
		return fmt.Errorf("the XML closes <%.40s> with </%.40s>", opened, closed)
	}
	s.closeElement()
	s.isStart = false
	s.offset = at + 1
	return nil
}

func (s *scanner) closeElement() {
	last := s.depth() - 1
	s.openNames, s.openAt = s.openNames[:s.openAt[last]], s.openAt[:last]
}

// scanOther consumes a declaration, a comment, or characters that are quoted as CDATA.
func (s *scanner) scanOther(text *[]byte) error {
	const quoted = "<![CDATA["
	rest := s.buffer[s.offset:]
	for _, marks := range [][2]string{{"<?", "?>"}, {"<!--", "-->"}, {quoted, "]]>"}} {
		inside, isOfKind := bytes.CutPrefix(rest, []byte(marks[0]))
		if !isOfKind {
			continue
		}
		inside, after, closed := bytes.Cut(inside, []byte(marks[1]))
		if !closed {
			return errCutOff
		}
		s.offset = len(s.buffer) - len(after)
		if marks[0] == quoted {
			return appendText(text, inside, false)
		}
		return nil
	}
	if len(rest) < len(quoted) {
		return errCutOff
	}
	return errors.New("the XML has a document type, which no workbook has")
}

// eachChild calls read at the start of each element within the one that has just started, and moves to that one's end.
// It passes over what read leaves of a child.
func (s *scanner) eachChild(read func() error) error {
	for depth := s.depth(); s.depth() >= depth; {
		err := s.next(nil)
		if err == nil && s.isStart && s.depth() == depth+1 {
			err = read()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// appendContent appends the characters of the element that has just started, and moves to its end.
func (s *scanner) appendContent(text *[]byte) error {
	for depth := s.depth(); s.depth() >= depth; {
		if err := s.next(text); err != nil {
			return err
		}
	}
	return nil
}

// eachElement reads the rest of the document, since only at its end does the archive check its checksum.
// It calls read at the start of each element that has the name. None has the name "".
func (s *scanner) eachElement(name string, read func() error) error {
	for {
		err := s.next(nil)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && s.isStart && s.is(name) {
			err = read()
		}
		if err != nil {
			return err
		}
	}
}
