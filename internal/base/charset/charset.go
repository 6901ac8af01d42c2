// Package charset reads text that should be UTF-8, but was saved in the code page of Western Windows.
package charset

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	// Assumed is the encoding of text that is not UTF-8.
	Assumed = "Windows-1252"
	// Warning follows the name of a file for which Decode had to assume that.
	Warning = "the text is not UTF-8 and was read as " + Assumed + "; if names look wrong, save the file as UTF-8"
)

// Decode returns text as UTF-8, and reports whether it had to assume an encoding.
func Decode(text []byte) (decoded string, assumed bool) {
	if utf8.Valid(text) {
		return string(text), false
	}
	runes := make([]rune, len(text))
	for i, b := range text {
		runes[i] = charmap.Windows1252.DecodeByte(b)
	}
	return string(runes), true
}

// MayMarkUTF16 reports whether a file's first byte is that of a byte-order mark of UTF-16. UTF-8 has no such byte.
func MayMarkUTF16(first byte) bool { return first == 0xff || first == 0xfe }
