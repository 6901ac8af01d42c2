package names

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// FindLevel is Find for a name that sets a direction: a level, a cell, a coefficient or a contrast.
//
// Opposites are often spelt alike: treated and untreated, day1 and day2, ER+ and ER-, WT and MT. A hint that led from
// one to the other would reverse every direction, so it hints only at a slip of the fingers within a long word.
func FindLevel(kind, name string, choices []string) (int, error) {
	return find(kind, name, choices, onlySlip, ListMany)
}

// ListMany quotes names from which the reader must choose, so it leaves out only those of a very long list.
func ListMany(names []string) string {
	const most = 60
	if len(names) == 0 {
		return words.List(names)
	}
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, words.Quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(names) > most {
		list += fmt.Sprintf(" and %s more", words.Int(len(names)-most))
	}
	return list
}

// onlySlip returns the choice of which name is a slip, if there is exactly one.
func onlySlip(name string, choices []string) (string, bool) {
	typed := parts(name)
	slips := slices.DeleteFunc(slices.Clone(choices), func(choice string) bool {
		return !slices.EqualFunc(typed, parts(choice), sameButForSlip)
	})
	if len(slips) != 1 {
		return "", false
	}
	return slips[0], true
}

// part matches a word, a run of capitals, a number or a sign. Spaces, underscores, dots and brackets only separate.
var part = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\pL+|[0-9]+|[^\s_.()]`)

func parts(name string) []string {
	found := part.FindAllString(name, -1)
	for i := range found {
		found[i] = strings.ToLower(found[i])
	}
	return found
}

// sameButForSlip reports whether two parts are equal, or are long words that differ by one letter too few or too many,
// or by two that changed places. The slip must lie inside the word, since its ends bear meaning: atypical, stageii.
func sameButForSlip(a, b string) bool {
	const leastLetters = 5
	shorter, longer := []rune(a), []rune(b)
	if len(shorter) > len(longer) {
		shorter, longer = longer, shorter
	}
	switch {
	case a == b:
		return true
	case len(longer) < leastLetters, !unicode.IsLetter(longer[0]), shorter[0] != longer[0]:
		return false
	}
	at := 0
	for at < len(shorter) && shorter[at] == longer[at] {
		at++
	}
	if at == len(shorter) {
		return false
	}
	if len(shorter) == len(longer) && at+1 < len(longer) {
		longer[at], longer[at+1] = longer[at+1], longer[at]
	} else {
		longer = slices.Delete(longer, at, at+1)
	}
	return slices.Equal(shorter, longer)
}
