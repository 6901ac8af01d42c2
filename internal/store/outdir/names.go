package outdir

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// SafeNames turns users' names into file names that are safe on every system
// and in a shell, and that differ even where case is ignored.
func SafeNames(names []string) []string {
	safe, taken := make([]string, len(names)), map[string]bool{}
	for i, name := range names {
		var b strings.Builder
		for _, r := range name {
			if b.Len() > 150 {
				break
			}
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '+' && (r != '.' && r != '-' || b.Len() == 0) {
				r = '_'
			}
			b.WriteRune(r)
		}
		base := b.String()
		if base == "" || windowsDevice.MatchString(base) {
			base = "_" + base
		}
		safe[i] = base
		for n := 2; taken[strings.ToLower(safe[i])]; n++ {
			safe[i] = fmt.Sprintf("%s_%d", base, n)
		}
		taken[strings.ToLower(safe[i])] = true
	}
	return safe
}
