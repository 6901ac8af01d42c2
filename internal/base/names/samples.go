package names

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// spellings rewrite names so that two of one sample become equal. They go from the strictest to the loosest.
var spellings = []func(string) string{func(name string) string { return name }, asInR, strings.ToLower, loose, Loosest}

// Samples matches each wanted name with one of the offered names, and returns
// its index, or −1. Exact matches come first. The rest are tried in ever looser
// spellings, and match only where the spelling is unique on both sides.
func Samples(wanted, offered []string) []int {
	match := slices.Repeat([]int{-1}, len(wanted))
	taken := make([]bool, len(offered))
	// pair matches by the one form of each wanted name. An offered name may have several, or none.
	pair := func(wantedForms, offeredForms func(name string) []string) {
		if !slices.Contains(match, -1) {
			return
		}
		wantedByForm := indexByForm(wanted, wantedForms, func(i int) bool { return match[i] < 0 })
		offeredByForm := indexByForm(offered, offeredForms, func(j int) bool { return !taken[j] })
		for i, name := range wanted {
			if match[i] >= 0 {
				continue
			}
			form := wantedForms(name)[0]
			j, isOffered := offeredByForm[form]
			unique := isOffered && j != shared && wantedByForm[form] == i
			if unique && form != "" && !taken[j] {
				match[i] = j
				taken[j] = true
			}
		}
	}
	for _, spell := range spellings {
		forms := func(name string) []string { return []string{spell(name)} }
		pair(forms, forms)
	}
	pair(func(name string) []string { return []string{loose(name)} }, folders)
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

var (
	// extension matches the ending of a file that holds one sample.
	extension = regexp.MustCompile(
		`(?i)\.(bam|sam|cram|cel|gz|bz2|zst|txt|tsv|csv|tab|out|sf|counts?|htseq|results|parquet|xlsx)$`)
	// toolMark matches what an aligner or a read counter adds to a sample's name.
	toolMark = regexp.MustCompile(`(?i)([._-]?(Aligned|ReadsPerGene)|` +
		`[._-](out|sorted|sortedByCoord|sort|markdup|dedup|rmdup|counts?|htseq|features?|featureCounts|genes|` +
		`isoforms|quant|abundance|rna_seq\.augmented_star_gene))$`)
	// folderMark matches what people add to a sample's name for the folder of its counts.
	folderMark = regexp.MustCompile(`(?i)([._-](quants?|salmon|kallisto|rsem|star|out|output))+$`)
)

// Stem returns a file's name without its folder, its extensions and the marks
// that aligners and counters add. Any other name comes back as it is.
func Stem(name string) string {
	if !strings.Contains(name, ".") || !extension.MatchString(name) {
		return name
	}
	name = withoutFolder(name)
	for {
		shorter := extension.ReplaceAllString(name, "")
		shorter = toolMark.ReplaceAllString(shorter, "")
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
	var forms []string
	for _, part := range parts[:len(parts)-1] {
		forms = append(forms, loose(part))
		if bare := folderMark.ReplaceAllString(part, ""); bare != part {
			forms = append(forms, loose(bare))
		}
	}
	return forms
}

// pathWord matches a word of a path, or one of the marks between words.
var pathWord = regexp.MustCompile(`[^/\\._ -]+|.`)

// OwnParts returns two shorter spellings of some paths, for tools whose marks Stem does not know. Both drop the words
// with which all the paths end. The first then drops the folders, and the second the words with which all start.
func OwnParts(paths []string) [][]string {
	split := make([][]string, len(paths))
	for i, path := range paths {
		split[i] = pathWord.FindAllString(path, -1)
		slices.Reverse(split[i])
	}
	dropSharedStart(split)
	withoutFolders, withoutStart := make([]string, len(paths)), make([]string, len(paths))
	for i, words := range split {
		slices.Reverse(words)
		withoutFolders[i] = withoutFolder(strings.Join(words, ""))
	}
	dropSharedStart(split)
	for i, words := range split {
		withoutStart[i] = strings.Join(words, "")
	}
	return [][]string{withoutFolders, withoutStart}
}

// dropSharedStart drops the words with which all lists start, but leaves each a word.
func dropSharedStart(lists [][]string) {
	differs := func(words []string) bool { return len(words) < 2 || words[0] != lists[0][0] }
	for len(lists) > 1 && !slices.ContainsFunc(lists, differs) {
		for i := range lists {
			lists[i] = lists[i][1:]
		}
	}
}

func withoutFolder(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }
