package names

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A spelling rewrites the names of both sides, so that two names of one sample become equal.
type spelling struct {
	wanted  func(name string) []string // It gives exactly one form.
	offered func(name string) []string // It may give several, or none.
}

// spellings are tried in this order, from the strictest to the loosest.
var spellings = []spelling{
	onBothSides(func(name string) string { return name }),
	onBothSides(asInR),
	onBothSides(strings.ToLower),
	onBothSides(loose),
	onBothSides(Loosest),
	{wanted: onBothSides(loose).wanted, offered: folders},
}

func onBothSides(rewrite func(name string) string) spelling {
	forms := func(name string) []string { return []string{rewrite(name)} }
	return spelling{wanted: forms, offered: forms}
}

// Samples matches each wanted name with one of the offered names, and returns
// its index, or −1. Exact matches come first. The rest are tried in ever looser
// spellings, and match only where the spelling is unique on both sides.
func Samples(wanted, offered []string) []int {
	match := slices.Repeat([]int{-1}, len(wanted))
	taken := make([]bool, len(offered))
	for _, spell := range spellings {
		if !slices.Contains(match, -1) {
			break
		}
		wantedByForm := indexByForm(wanted, spell.wanted, func(i int) bool { return match[i] < 0 })
		offeredByForm := indexByForm(offered, spell.offered, func(j int) bool { return !taken[j] })
		for i, name := range wanted {
			if match[i] >= 0 {
				continue
			}
			form := spell.wanted(name)[0]
			j, isOffered := offeredByForm[form]
			unique := isOffered && j != shared && wantedByForm[form] == i
			if unique && form != "" && !taken[j] {
				match[i] = j
				taken[j] = true
			}
		}
	}
	return match
}

// shared stands for the index of a form that several names have.
const shared = -1

// indexByForm maps each form of the free names to the index of its one name, or to shared.
func indexByForm(all []string, forms func(name string) []string, isFree func(i int) bool) map[string]int {
	index := make(map[string]int, len(all))
	for i, name := range all {
		if !isFree(i) {
			continue
		}
		for _, form := range forms(name) {
			other, seen := index[form]
			if seen && other != i {
				index[form] = shared
			} else {
				index[form] = i
			}
		}
	}
	return index
}

// Loosest returns a spelling that the names of one sample usually share.
func Loosest(name string) string { return loose(Stem(name)) }

// loose ignores case, runs of spaces, the kind of punctuation and how accents are stored.
func loose(name string) string {
	singleSpaced := strings.Join(strings.Fields(norm.NFC.String(name)), " ")
	return strings.ToLower(asInR(singleSpaced))
}

// asInR rewrites a name as R does for a column: "A-1" as "A.1", and "1a" as "X1a".
func asInR(name string) string {
	if name == "" {
		return name
	}
	if !startsAsInR([]rune(name)) {
		name = "X" + name
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, name)
}

// startsAsInR reports whether a name starts with a letter, or with a dot that no digit follows.
func startsAsInR(name []rune) bool {
	if name[0] == '.' {
		return len(name) == 1 || !unicode.IsDigit(name[1])
	}
	return unicode.IsLetter(name[0])
}
