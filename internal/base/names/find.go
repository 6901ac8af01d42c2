// Package names matches the names that users type with those in their files.
package names

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/xrash/smetrics"
	"golang.org/x/text/unicode/norm"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Find returns the index of name among choices, regardless of case when that is
// unique. The error says what there is; kind is a noun such as "column".
func Find(kind, name string, choices []string) (int, error) {
	return find(kind, name, choices, Nearest, words.List)
}

func find(
	kind, name string, choices []string, suggest func(string, []string) (string, bool), list func([]string) string,
) (int, error) {
	name = strings.TrimSpace(name)
	found := series.Where(len(choices), func(i int) bool { return choices[i] == name })
	if len(found) == 0 {
		found = series.Where(len(choices), func(i int) bool { return looksSame(choices[i], name) })
	}
	switch len(found) {
	case 1:
		return found[0], nil
	case 0:
		message := fmt.Sprintf("there is no %s %s", kind, words.Quote(name))
		if near, ok := suggest(name, choices); ok {
			message += fmt.Sprintf(" (did you mean %s?)", words.Quote(near))
		}
		return 0, errors.New(message + "; the " + kind + "s are " + list(choices))
	}
	return 0, fmt.Errorf("the %s %s could be any of %s; give one exactly, or rename them",
		kind, words.Quote(name), words.List(series.Pick(choices, found)))
}

// looksSame ignores case, and whether an accent is stored with its letter or after it, as macOS may store it.
func looksSame(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }

// Nearest returns the choice that name is most likely a misspelling of: the first
// with the least edit distance, if that is at most 2 and at most half of name's length.
func Nearest(name string, choices []string) (string, bool) {
	const longestChoice = 100
	nearest := ""
	distanceToBeat := min(3, len(name)/2+1)
	for _, choice := range choices {
		if len(choice) > len(name)+distanceToBeat || len(choice) > longestChoice {
			continue
		}
		distance := smetrics.WagnerFischer(strings.ToLower(name), strings.ToLower(choice), 1, 1, 1)
		if distance < distanceToBeat {
			nearest, distanceToBeat = choice, distance
		}
	}
	return nearest, nearest != ""
}

// WithAccentsAlike gives the cells that differ only in how their accents are stored the spelling of the first.
// Nobody can see that difference, so they are one level.
func WithAccentsAlike(cells []string) []string {
	firstSpelling := map[string]string{}
	alike := make([]string, len(cells))
	for i, cell := range cells {
		composed := norm.NFC.String(cell)
		if firstSpelling[composed] == "" {
			firstSpelling[composed] = cell
		}
		alike[i] = firstSpelling[composed]
	}
	return alike
}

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

// Repeated returns the names that occur more than once, in the order of their
// second appearances. Empty names do not count.
func Repeated(all []string) []string {
	timesSeen := make(map[string]int, len(all))
	var repeated []string
	for _, name := range all {
		timesSeen[name]++
		if timesSeen[name] == 2 && name != "" {
			repeated = append(repeated, name)
		}
	}
	return repeated
}

// Distinct returns each name once, in order of first appearance, and every name's
// index among them, so that all[i] is distinct[codes[i]].
func Distinct(all []string) (distinct []string, codes []int) {
	codeOf := map[string]int{}
	codes = make([]int, len(all))
	for i, name := range all {
		code, seen := codeOf[name]
		if !seen {
			code = len(distinct)
			codeOf[name] = code
			distinct = append(distinct, name)
		}
		codes[i] = code
	}
	return distinct, codes
}
