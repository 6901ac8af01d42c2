package selection

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/labels"
)

func TestSetsMatchWhicheverSideHasVersions(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ ids, set, want string }{
		{"ENSG1 ENSG2", "ENSG1.4 ENSG1.5 ENSG2.1_3", "id [ENSG1 ENSG2] [[ENSG1 ENSG2]]"},
		{"ENSG1.4_2 ENSG2.1", "ENSG1", "id without its version [ENSG1 ENSG2] [[ENSG1]]"},
		{"ENSG1.4 ENSG2.1", "ENSG1.4 ENSG2.9", "id without its version [ENSG1 ENSG2] [[ENSG1 ENSG2]]"},
		{"ENSG1.4 ENSG1.5", "ENSG1.4", "id [ENSG1.4 ENSG1.5] [[ENSG1.4]]"},
		{"ENSG1.4|A ENSG2.1|B", "ENSG2.3", "part 1 of the id [ENSG1 ENSG2] [[ENSG2]]"},
		{"F52C9.1 F52C9.2", "F52C9.3", "id [F52C9.1 F52C9.2] [[F52C9.3]]"},
		{"se\u0301 b", "s\u00e9", "id [s\u00e9 b] [[s\u00e9]]"},
	} {
		sets := []ingest.GeneSet{{Genes: strings.Fields(c.set)}}
		geneNames, spelled := bestNames(strings.Fields(c.ids), new(labels.Labels), []int{0, 1}, sets)
		got := fmt.Sprintf("%s %v %v", geneNames.Name, geneNames.Values, spelled.members)
		if got != c.want {
			t.Errorf("%s in %s: %s, want %s", c.ids, c.set, got, c.want)
		}
	}
}
