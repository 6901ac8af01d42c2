package names

import (
	"regexp"
	"strings"
)

// A version follows an accession of Ensembl, RefSeq or TAIR. In other ids, such as WormBase's F52C9.1, the number tells genes apart.
var versioned = regexp.MustCompile(`^((?:ENS[A-Z]*|[NX][MRP]_|FB[a-z]{2})\d+|AT[1-5CM]G\d{5})\.\d+$`)

// Unversioned returns a gene's id without its version suffix.
func Unversioned(id string) string {
	if strings.Contains(id, ".") {
		if m := versioned.FindStringSubmatch(id); m != nil {
			return m[1]
		}
	}
	return id
}
