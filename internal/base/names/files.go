package names

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// longestName is the length in bytes beyond which a name is cut. It leaves room for a prefix and an extension.
const longestName = 150

// windowsDevice matches the names that Windows keeps for devices, whatever their extension.
var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// ForFiles turns users' names into file names that are safe on every system and in a shell. They differ even where
// case is ignored: a name that is taken gets _2, _3 and so on.
func ForFiles(names []string) []string {
	safe := make([]string, len(names))
	taken := map[string]bool{}
	for i, name := range names {
		base := ForFile(name)
		safe[i] = base
		for n := 2; taken[strings.ToLower(safe[i])]; n++ {
			safe[i] = fmt.Sprintf("%s_%d", base, n)
		}
		taken[strings.ToLower(safe[i])] = true
	}
	return safe
}

// ForFile returns the file name that a name gets if no other takes it.
func ForFile(name string) string {
	var safe strings.Builder
	for _, character := range name {
		if safe.Len() > longestName {
			break
		}
		safeAnywhere := unicode.IsLetter(character) || unicode.IsDigit(character) || character == '+'
		// At the start, a dot would hide the file, and a hyphen would make it look like a flag.
		safeHere := (character == '.' || character == '-') && safe.Len() > 0
		if !safeAnywhere && !safeHere {
			character = '_'
		}
		safe.WriteRune(character)
	}
	if safe.Len() == 0 || windowsDevice.MatchString(safe.String()) {
		return "_" + safe.String()
	}
	return safe.String()
}
