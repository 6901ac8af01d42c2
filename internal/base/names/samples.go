package names

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Samples matches each wanted name with one of the offered names, and returns
// its index, or −1. Exact matches come first. The rest are tried in ever looser
// spellings, and match only where the spelling is unique on both sides.
func Samples(wanted, offered []string) []int {
	match, taken := slices.Repeat([]int{-1}, len(wanted)), make([]bool, len(offered))
	for _, spell := range spellings {
		if !slices.Contains(match, -1) {
			break
		}
		left := index(wanted, spell.wanted, func(i int) bool { return match[i] < 0 })
		right := index(offered, spell.offered, func(j int) bool { return !taken[j] })
		for i, name := range wanted {
			if match[i] >= 0 {
				continue
			}
			key := spell.wanted(name)[0]
			if j, ok := right[key]; ok && j >= 0 && left[key] == i && key != "" && !taken[j] {
				match[i], taken[j] = j, true
			}
		}
	}
	return match
}

// index maps each spelling to its one name, or to −1 if it has several.
func index(all []string, spell func(string) []string, free func(int) bool) map[string]int {
	keys := make(map[string]int, len(all))
	for i, name := range all {
		if !free(i) {
			continue
		}
		for _, key := range spell(name) {
			if other, seen := keys[key]; seen && other != i {
				keys[key] = -1
			} else {
				keys[key] = i
			}
		}
	}
	return keys
}

type spelling struct{ wanted, offered func(string) []string }

func both(spell func(string) string) spelling {
	one := func(s string) []string { return []string{spell(s)} }
	return spelling{one, one}
}

var spellings = []spelling{
	both(func(s string) string { return s }),
	both(asInR),
	both(strings.ToLower),
	both(loose),
	both(Loosest),
	{both(loose).wanted, folders},
}

func loose(s string) string { return strings.ToLower(asInR(strings.Join(strings.Fields(s), " "))) }

// Loosest returns a spelling that the names of one sample usually share.
func Loosest(s string) string { return loose(Stem(s)) }

// asInR rewrites a name as R does for a column: "A-1" as "A.1", and "1a" as "X1a".
func asInR(s string) string {
	if s == "" {
		return s
	}
	if first := []rune(s); !unicode.IsLetter(first[0]) && (first[0] != '.' || len(first) > 1 && unicode.IsDigit(first[1])) {
		s = "X" + s
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, s)
}

var (
	extension = regexp.MustCompile(`(?i)\.(bam|sam|cram|cel|gz|bz2|zst|txt|tsv|csv|tab|out|sf|counts?|htseq|results|parquet|xlsx)$`)
	toolMark  = regexp.MustCompile(`(?i)([._-]?(Aligned|ReadsPerGene)|[._-](out|sorted|sortedByCoord|sort|markdup|dedup|rmdup|counts?|htseq|features?|featureCounts|genes))$`)
)

// Stem returns a file's name without its folder, its extensions and the marks
// that aligners and counters add. Any other name comes back as it is.
func Stem(name string) string {
	if !strings.Contains(name, ".") || !extension.MatchString(name) {
		return name
	}
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	for {
		shorter := toolMark.ReplaceAllString(extension.ReplaceAllString(name, ""), "")
		if shorter == name || shorter == "" {
			return name
		}
		name = shorter
	}
}

// folders spells a file by its folders, for layouts such as S1/accepted_hits.bam.
func folders(path string) []string {
	if !extension.MatchString(path) {
		return nil
	}
	parts := strings.FieldsFunc(path, func(r rune) bool { return r == '/' || r == '\\' })
	for i, part := range parts {
		parts[i] = loose(part)
	}
	return parts[:len(parts)-1]
}
