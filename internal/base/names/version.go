package names

import (
	"regexp"
	"strings"
)

// versioned matches an accession of Ensembl, RefSeq, FlyBase or TAIR with its version.
// In other ids, such as WormBase's F52C9.1, the number tells genes apart.
var versioned = regexp.MustCompile(`^((?:ENS[A-Z]*|[NX][MRP]_|FB[a-z]{2})\d+|AT[1-5CM]G\d{5})\.\d+$`)

// Unversioned returns a gene's id without its version suffix.
func Unversioned(id string) string {
	if !strings.Contains(id, ".") {
		return id
	}
	match := versioned.FindStringSubmatch(id)
	if match == nil {
		return id
	}
	return match[1]
}
