// Package names matches the names that users type with those in their files.
package names

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xrash/smetrics"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// Find returns the index of name among choices, regardless of case when that is
// unique. The error says what there is; kind is a noun such as "column".
func Find(kind, name string, choices []string) (int, error) {
	name = strings.TrimSpace(name)
	found := series.Where(len(choices), func(i int) bool { return choices[i] == name })
	if len(found) == 0 {
		found = series.Where(len(choices), func(i int) bool { return strings.EqualFold(choices[i], name) })
	}
	switch len(found) {
	case 1:
		return found[0], nil
	case 0:
		message := fmt.Sprintf("there is no %s %s", kind, words.Quote(name))
		if near, ok := Nearest(name, choices); ok {
			message += fmt.Sprintf(" (did you mean %s?)", words.Quote(near))
		}
		return 0, errors.New(message + "; the " + kind + "s are " + words.List(choices))
	}
	return 0, fmt.Errorf("the %s %s could be any of %s; give one exactly, or rename them", kind, words.Quote(name), words.List(series.Pick(choices, found)))
}

// Nearest returns the choice that name is most likely a misspelling of.
func Nearest(name string, choices []string) (string, bool) {
	best, least := "", min(3, len(name)/2+1)
	for _, choice := range choices {
		if len(choice) > len(name)+least || len(choice) > 100 {
			continue
		}
		if d := smetrics.WagnerFischer(strings.ToLower(name), strings.ToLower(choice), 1, 1, 1); d < least {
			best, least = choice, d
		}
	}
	return best, best != ""
}

// Repeated returns the names that occur more than once, in order. Empty names do not count.
func Repeated(all []string) []string {
	seen := make(map[string]int8, len(all))
	var repeated []string
	for _, name := range all {
		switch seen[name] {
		case 0:
			seen[name] = 1
		case 1:
			seen[name] = 2
			repeated = append(repeated, name)
		}
	}
	return slices.DeleteFunc(repeated, func(name string) bool { return name == "" })
}

// Distinct returns each name once, in order of first appearance, and every name's index among them.
func Distinct(all []string) (distinct []string, codes []int) {
	index := map[string]int{}
	codes = make([]int, len(all))
	for i, name := range all {
		code, ok := index[name]
		if !ok {
			code, index[name], distinct = len(distinct), len(distinct), append(distinct, name)
		}
		codes[i] = code
	}
	return distinct, codes
}

// Missing reports whether a cell says that it has no value.
func Missing(cell string) bool {
	if len(cell) > 4 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "#na", "<na>", "nan", "-nan", "null", ".":
		return true
	}
	return false
}
