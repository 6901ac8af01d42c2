package labels

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// matched words how one set, a description and then its genes, finds the rows of a matrix.
func matched(ids, set string, carried ...ingest.Column) string {
	rows, cells := strings.Fields(ids), strings.Fields(set)
	sets := (&Labels{Carried: carried}).MatchSets(rows, series.Indices(len(rows)),
		[]ingest.GeneSet{{Name: "TF targets", Description: cells[0], Genes: cells[1:]}})
	text := fmt.Sprintf("%s %v %v", sets.MatchedBy, sets.Genes, series.Pick(sets.Genes, sets.Members[0]))
	if sets.IgnoresCase {
		text += " in any case"
	}
	if sets.NoDescriptions {
		text += " undescribed"
	}
	if sets.LeftOut != nil {
		text += fmt.Sprint(" without ", sets.LeftOut)
	}
	return text
}

func TestSetsFindTheirGenes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ ids, set, want string }{
		{"ENSG1 ENSG2", "na ENSG1.4 ENSG1.5 ENSG2.1_3", "id [ENSG1 ENSG2] [ENSG1 ENSG2]"},
		{"ENSG1.4_2 ENSG2.1", "na ENSG1", "id without its version [ENSG1 ENSG2] [ENSG1]"},
		{"ENSG1.4 ENSG2.1", "na ENSG1.4 ENSG2.9", "id without its version [ENSG1 ENSG2] [ENSG1 ENSG2]"},
		{"ENSG1.4 ENSG1.5", "na ENSG1.4", "id [ENSG1.4 ENSG1.5] [ENSG1.4]"},
		{"ENSG1.4|A ENSG2.1|B", "na ENSG2.3", "part 1 of the id [ENSG1 ENSG2] [ENSG2]"},
		{"F52C9.1 F52C9.2", "na F52C9.3", "id [F52C9.1 F52C9.2] []"},
		{"se\u0301 b", "na s\u00e9", "id [s\u00e9 b] [s\u00e9]"},
		{"A///C B", "na A", "id [A B] [A]"},
		{"A A B", "na A", "id [A B] [A]"},

		// Case counts, unless most names then fail.
		{"Actb Myc C3", "na ACTB MYC C3", "id [Actb Myc C3] [Actb Myc C3] in any case"},
		{"dl Dl w", "na Dl w", "id [dl Dl w] [Dl w]"},

		// A description is a gene, unless it names the set or counts it.
		{"A B C", "A B", "id [A B C] [A B] undescribed"},
		{"TF B C", "TF B", "id [TF B C] [B] without [TF]"},
		{"1 2 3", "2 1 3", "id [1 2 3] [1 3]"},
	} {
		if got := matched(c.ids, c.set); got != c.want {
			t.Errorf("%s in %s: %s, want %s", c.ids, c.set, got, c.want)
		}
	}
}

func TestLengthsAreNotTakenForEntrezIDs(t *testing.T) {
	t.Parallel()
	numbers := []string{"7157", "672"}
	for name, want := range map[string]string{"Length": "id [a b] []", "ENTREZ_GENE": "ENTREZ_GENE [7157 672] [7157]"} {
		if got := matched("a b", "na 7157", ingest.Column{Name: name, Values: numbers}); got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}
