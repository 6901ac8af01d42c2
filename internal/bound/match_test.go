package bound

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
)

// With Entrez ids, a row number is a gene too.
func TestListsAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	genes := &ingest.Table{Columns: []ingest.Column{
		{Name: "gene", Values: []string{"1", "2", "672", "7157", "a,1"}},
		{Name: "symbol", Values: []string{"A1BG", "A2M", "BRCA1", "TP53", ""}},
		{Name: "status", Values: slices.Repeat([]string{"tested"}, 5)},
	}}
	both := []string{"672", "7157"}
	tests := []struct {
		name, text string
		want       []string
		faults     int
	}{
		{"ids and symbols", "gene\tsymbol\r\n672\tBRCA1\r\n7157\tTP53\r\n", both, 0},
		{"R's row numbers", "\"\",\"x\"\n\"1\",\"672\"\n\"2\",\"7157\"\n", both, 0},
		{"pandas' row numbers", ",gene,p\n0,BRCA1,0.1\n1,TP53,0.2\n", both, 0},
		{"ids as row names", ",p\n672,0.1\n7157,0.2\n", both, 0},
		{"the first ids", "gene,p\n1,0.1\n2,0.2\n", []string{"1", "2"}, 0},
		{"an id with a comma", "a,1\n", []string{"a,1"}, 0},
		{"nothing", "", nil, 1},
		{"only a header", "gene\tp\n\n", nil, 1},
		{"one line", "BRCA1, TP53\n", []string{"672"}, 1},
		{"shuffled row numbers", ",x\n2,672\n1,7157\n", []string{"1", "2"}, 2},
	}
	for _, test := range tests {
		path := filepath.Join(t.TempDir(), "list.txt")
		if err := os.WriteFile(path, []byte(test.text), 0o600); err != nil {
			t.Fatal(err)
		}
		lists, err := ReadLists([]string{path}, genes, new(remarks.Log))
		if err != nil {
			t.Fatal(err)
		}
		found, err := Match(genes, lists)
		if err != nil {
			t.Fatal(err)
		}
		faults := slices.Concat(found.Empty, found.Unknown, found.Crowded)
		got := slices.Sorted(slices.Values(found.Tested[0]))
		if !slices.Equal(got, test.want) || len(faults) != test.faults {
			t.Errorf("%s: got %v with the faults in %q, want %v", test.name, got, faults, test.want)
		}
	}
}

func TestSetsAreListsOfTheirOwn(t *testing.T) {
	t.Parallel()
	genes := &ingest.Table{Columns: []ingest.Column{
		{Name: "gene", Values: []string{"A", "B", "C"}},
		{Name: "status", Values: slices.Repeat([]string{"tested"}, 3)},
	}}
	for _, c := range []struct{ name, text, want string }{
		{"described.gmt", "one\tx\tA\tB\ntwo\tx\tC\n", "[[A B] [C]]"},
		{"bare.gmt", "one\tB\tA\tB\ntwo\tC\n", "[[B A] [C]]"},
		{"gmt.txt", "one\tna\tA\tB\ntwo\tna\tC\n", "[[A B] [C]]"},
		{"sets.gmx", "one\ttwo\nA\tC\nB\n", "[[A B] [C]]"},
		{"sets.csv", "term,gene\none,A\none,B\ntwo,C\n", "[[A B] [C]]"},
		{"modules.csv", "gene,module\nA,one\nB,one\nC,two\n", "[[A B C]]"},
		{"names.csv", "Gene ID,Gene name\nA,A\nB,B\nC,C\n", "[[A B C]]"},
		{"factors.gmt", "C_TARGETS\tC\tA\tB\nA_TARGETS\tA\tC\n", "[[A B] [C]]"},
		{"headless.csv", "one,A\none,B\ntwo,C\n", "[[A B] [C]]"},
		{"list.csv", "gene,direction\nA,up\nB,up\nC,down\n", "[[A B C]]"},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		lists, err := ReadLists([]string{path}, genes, new(remarks.Log))
		if err != nil {
			t.Fatal(err)
		}
		found, err := Match(genes, lists)
		if err != nil || fmt.Sprint(found.Tested) != c.want {
			t.Errorf("%s: got %v (%v), want %s", c.name, found, err, c.want)
		}
	}
}
