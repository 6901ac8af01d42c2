// Package names matches the names that users type with those in their files.
package names

import (
	"errors"
	"fmt"
	"strings"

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
