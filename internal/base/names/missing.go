package names

import (
	"slices"
	"strings"
	"unicode"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Missing reports whether a cell says that it has no value. Case does not matter.
func Missing(cell string) bool {
	const longestMark = 4
	if len(cell) > longestMark {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "#na", "<na>", "nan", "-nan", "null", ".":
		return true
	}
	return false
}

// MissingSymbol is Missing for the name of a gene. The fly has the genes na and nan, and the mouse Nan.
// For no name, NCBI writes - and Affymetrix ---.
func MissingSymbol(cell string) bool {
	if cell == "-" || cell == "--" || cell == "---" {
		return true
	}
	return Missing(cell) && !slices.Contains([]string{"na", "Na", "nan", "Nan", "NAN"}, cell)
}

// WordLevels returns the cells of a column of labels that look missing but are taken for levels: the genotype null,
// or the treatment Na. Such a word must stand for two samples or more, in a column that has other words.
func WordLevels(cells []string) []string {
	isWord := func(cell string) bool { return !Missing(cell) && strings.ContainsFunc(cell, unicode.IsLetter) }
	var levels []string
	for _, word := range []string{"null", "Null", "Na"} {
		if series.Count(cells, word) >= 2 && slices.ContainsFunc(cells, isWord) {
			levels = append(levels, word)
		}
	}
	return levels
}

// Labels returns a copy of a column of labels, with "" for each that is missing. WordLevels are not.
func Labels(cells []string) []string {
	labels, levels := slices.Clone(cells), WordLevels(cells)
	for i, cell := range cells {
		if Missing(cell) && !slices.Contains(levels, cell) {
			labels[i] = ""
		}
	}
	return labels
}
