package names

import (
	"regexp"
	"slices"
	"strings"
)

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
