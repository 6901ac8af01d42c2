package gff

import (
	"bytes"
	"net/url"
	"strings"
	"unicode/utf8"
)

// An Attributes is the last column of a line: key "value"; … in GTF, and key=value;… in GFF3.
type Attributes struct {
	text string
	gff3 bool
}

// isGFF3 tells GFF3's attributes from GTF's, by what follows the first key.
func isGFF3(attributes []byte) bool {
	attributes = bytes.TrimLeft(attributes, " ")
	keyEnd := bytes.IndexAny(attributes, "= ")
	return keyEnd >= 0 && attributes[keyEnd] == '='
}

// Get returns the value of the first of the keys that the list has, or "".
func (l Attributes) Get(keys ...string) string {
	for _, key := range keys {
		for rest := l.text; rest != ""; {
			var attribute string
			attribute, rest = l.cut(rest)
			if value, ok := l.valueOf(attribute, key); ok {
				return value
			}
		}
	}
	return ""
}

// All returns every value of a key, which GTF may repeat.
func (l Attributes) All(key string) []string {
	var values []string
	for rest := l.text; strings.Contains(rest, key); {
		var attribute string
		attribute, rest = l.cut(rest)
		if value, ok := l.valueOf(attribute, key); ok {
			values = append(values, value)
		}
	}
	return values
}

// valueOf returns an attribute's value if it has the given key. GFF3 escapes characters as URLs do.
func (l Attributes) valueOf(attribute, key string) (string, bool) {
	afterKey, ok := strings.CutPrefix(strings.TrimSpace(attribute), key)
	if !ok {
		return "", false
	}
	if !l.gff3 {
		return strings.Trim(afterKey, ` "`), strings.HasPrefix(afterKey, " ")
	}
	escaped, ok := strings.CutPrefix(afterKey, "=")
	if !ok {
		return "", false
	}
	value, err := url.PathUnescape(escaped)
	if err != nil || !utf8.ValidString(value) {
		return escaped, true
	}
	return value, true
}

// cut splits off the first attribute. In GTF a semicolon within quotes is text.
func (l Attributes) cut(text string) (attribute, rest string) {
	quoted := false
	for i := range len(text) {
		switch {
		case text[i] == '"' && !l.gff3:
			quoted = !quoted
		case text[i] == ';' && !quoted:
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}
