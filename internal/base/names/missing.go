package names

import "strings"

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
