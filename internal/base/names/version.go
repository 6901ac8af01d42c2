package names

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// versioned matches an accession of Ensembl, RefSeq, FlyBase or TAIR with its version.
// In other ids, such as WormBase's F52C9.1, the number tells genes apart.
// GENCODE adds a second version to genes that were mapped to an older genome, and _PAR_Y to a copy on Y.
var versioned = regexp.MustCompile(`^((?:ENS[A-Z]*|[NX][MRP]_|FB[a-z]{2})\d+|AT[1-5CM]G\d{5})` +
	`\.\d+(?:_\d+)?(_PAR_Y)?$`)

// Unversioned returns a gene's id without its version suffix. _PAR_Y stays, since it tells two copies apart.
func Unversioned(id string) string {
	if !strings.Contains(id, ".") {
		return id
	}
	return versioned.ReplaceAllString(id, "$1$2")
}

// GeneKey returns the spelling in which two files' names of a gene agree: with no version, and with composed accents.
func GeneKey(name string) string { return Unversioned(norm.NFC.String(name)) }
