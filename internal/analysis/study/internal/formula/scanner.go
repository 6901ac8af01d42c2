package formula

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// The limits on a formula or a contrast. They bound the time and the memory that any text can cost.
const (
	MostCharacters = 10_000
	MostNesting    = 20 // Parentheses within parentheses.
	MostTerms      = 200
	MostColumns    = 2000
)

// A scanner reads a text from left to right.
type scanner struct {
	text    string
	rest    string // What is still to be read. It never starts with a space.
	nesting int
}

func newScanner(text string) (*scanner, error) {
	length := utf8.RuneCountInString(text)
	if length > MostCharacters {
		return nil, fmt.Errorf("it has %s, and the limit is %s", words.Count(length, "character"), words.Int(MostCharacters))
	}
	return &scanner{text: text, rest: trimStart(text)}, nil
}

func trimStart(text string) string { return strings.TrimLeftFunc(text, unicode.IsSpace) }

func (s *scanner) advance(bytes int) { s.rest = trimStart(s.rest[bytes:]) }

func (s *scanner) sees(symbol string) bool { return strings.HasPrefix(s.rest, symbol) }

// take reads a symbol if it comes next, and reports whether it did.
func (s *scanner) take(symbol string) bool {
	if !s.sees(symbol) {
		return false
	}
	s.advance(len(symbol))
	return true
}

// takeMatch reads what an anchored pattern matches next, which may be nothing.
func (s *scanner) takeMatch(pattern *regexp.Regexp) string {
	match := pattern.FindString(s.rest)
	s.advance(len(match))
	return match
}

// takeBackquoted reads a name in backquotes. The first backquote must come next.
func (s *scanner) takeBackquoted() (string, error) {
	name, _, closed := strings.Cut(s.rest[1:], "`")
	if !closed || name == "" {
		return "", s.fail("a backquote needs a name, and a second backquote after it")
	}
	s.advance(len(name) + 2)
	return name, nil
}

// enter notes that a parenthesis was opened.
func (s *scanner) enter() error {
	s.nesting++
	if s.nesting > MostNesting {
		return s.fail("parentheses may be nested at most %d deep", MostNesting)
	}
	return nil
}

// leave reads the parenthesis that closes it. symbols are the others that could have come here.
func (s *scanner) leave(symbols string) error {
	s.nesting--
	if !s.take(")") {
		return s.fail("expected %s or a closing parenthesis", symbols)
	}
	return nil
}

// fail returns an error that names the place.
func (s *scanner) fail(format string, args ...any) error {
	cause := fmt.Sprintf(format, args...)
	if s.rest == "" {
		return fmt.Errorf("at its end: %s", cause)
	}
	place := utf8.RuneCountInString(s.text[:len(s.text)-len(s.rest)]) + 1
	return fmt.Errorf("at character %d (%s): %s", place, words.Quote(s.rest), cause)
}
