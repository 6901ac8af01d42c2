package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// appendText checks characters of XML, and appends what they stand for to text, unless that is nil.
func appendText(text *[]byte, written []byte, hasEntities bool) error {
	for len(written) > 0 {
		plain := 0
		for plain < len(written) && ' ' <= written[plain] && written[plain] < utf8.RuneSelf && written[plain] != '&' {
			plain++
		}
		if text != nil {
			*text = append(*text, written[:plain]...)
		}
		if plain == len(written) {
			break
		}
		character, length, err := firstCharacter(written[plain:], hasEntities)
		if err != nil {
			return err
		}
		if text != nil {
			*text = utf8.AppendRune(*text, character)
		}
		written = written[plain+length:]
	}
	return nil
}

// firstCharacter decodes a character, an entity or a line's ending, and returns its length too.
func firstCharacter(written []byte, hasEntities bool) (character rune, length int, err error) {
	character, length = utf8.DecodeRune(written)
	switch {
	case character == utf8.RuneError && length == 1:
		return 0, 0, errors.New("the XML is not UTF-8")
	case bytes.HasPrefix(written, []byte("\r\n")):
		return '\n', 2, nil
	case character == '\r':
		return '\n', 1, nil
	case character == '&' && hasEntities:
		name, _, closed := bytes.Cut(written[1:], []byte(";"))
		character, length = entity(name), len(name)+2
		if !closed || character < 0 {
			return 0, 0, fmt.Errorf("the XML has the unknown entity %.12q", written)
		}
	}
	isControl := character < ' ' && character != '\t' && character != '\n' && character != '\r'
	if isControl || !utf8.ValidRune(character) {
		return 0, 0, fmt.Errorf("the XML has the forbidden character %U", character)
	}
	return character, length, nil
}

var namedEntities = map[string]rune{"amp": '&', "lt": '<', "gt": '>', "quot": '"', "apos": '\''}

// entity returns the character that &name; stands for, or −1.
func entity(name []byte) rune {
	if character, known := namedEntities[string(name)]; known {
		return character
	}
	digits, isNumbered := bytes.CutPrefix(name, []byte("#"))
	digits, isHexadecimal := bytes.CutPrefix(digits, []byte("x"))
	base := 10
	if isHexadecimal {
		base = 16
	}
	code, err := strconv.ParseUint(string(digits), base, 31)
	if !isNumbered || err != nil {
		return -1
	}
	return rune(code)
}

// appendString appends the string whose element has just started, and moves to its end. A string is a
// text <t>, or runs <r> in several fonts that each have one. Phonetic guides <rPh> are no part of it.
func (s *scanner) appendString(text *[]byte) error {
	start := len(*text)
	inGuide := false
	for depth := s.depth(); s.depth() >= depth; {
		err := s.next(nil)
		switch {
		case err != nil:
		case s.is("rPh"):
			inGuide = s.isStart
		case s.isStart && s.is("t") && !inGuide:
			err = s.appendContent(text)
		}
		if err != nil {
			return err
		}
	}
	if added := (*text)[start:]; bytes.Contains(added, []byte("_x")) {
		*text = append((*text)[:start], escapes.ReplaceAllFunc(added, unescape)...)
	}
	return nil
}

// escapes are how a workbook writes what XML cannot: each gives a unit of UTF-16, as _x000D_ does a carriage return.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

func unescape(escaped []byte) []byte {
	var units []uint16
	for ; len(escaped) > 0; escaped = escaped[len("_x000D_"):] {
		unit, _ := strconv.ParseUint(string(escaped[2:6]), 16, 16) // The pattern has checked it.
		units = append(units, uint16(unit))
	}
	return []byte(string(utf16.Decode(units)))
}
