package ingest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func TestSetsAsTheyCome(t *testing.T) {
	t.Parallel()
	const two, columns = "[{one  [A B]} {two  [A C]}]", "a table of sets in column %d and genes in column %d"
	for _, c := range []struct{ name, content, format, want string }{
		{"weights", "one\t\tA,1.0\tB,0.5\t\ntwo\t\tA,1\tC,-2e-3\t\n", "GMT", two},
		{"no descriptions", "one\tA,1.0\tB,1.0\ntwo\tC\n", "GMT", "[{one A [B]} {two C []}]"},
		{"namesakes", "s\tna\tA\ns\tna\tB\tC\ns (2)\tna\tD\n", "GMT", "[{s na [A]} {s (3) na [B C]} {s (2) na [D]}]"},
		{"regulators", "A\tna\tB\nB\tna\tA\nTF\tna\tA\n", "GMT", "[{A na [B]} {B na [A]} {TF na [A]}]"},
		{"bare.gmt", "A\tB\tC\nB\tC\tA\nC\tA\tB\n", "GMT", "[{A B [C]} {B C [A]} {C A [B]}]"},
		{"described", "one\ttwo\nna\tna\nA\tA\nB\n", "GMX", "[{one na [A B]} {two na [A]}]"},
		{"bare.gmx", "one\ttwo\nA\tA\nB\tC\n", "GMX", two},
		{"padded", "one,two\nA,A\nB,C\n,D\n", "GMX", "[{one  [A B]} {two  [A C D]}]"},
		{"worded", "a b\tc d\te f\nA\tA\tB\nB\n", "GMX", "[{a b  [A B]} {c d  [A]} {e f  [B]}]"},
		{"clusterProfiler", "gene,term\nA,one\nA,two\nB,one\nC,two\n", `a table of sets in "term" and genes in "gene"`, two},
		{
			"msigdbr", "gs_id\tgs_name\tentrez_gene\tgene_symbol\n1\tM\tone\t7\tA\n2\tM\tone\t8\tNA\n",
			`a table of sets in "gs_name" and genes in "gene_symbol"`, "[{one  [A]}]",
		},
		{"decoupleR", "source;target;weight\nTF;A;0,5\n", `a table of sets in "source" and genes in "target"`, "[{TF  [A]}]"},
		{"padded with NA", "Up,Down\nA,A\nB,C\nNA,D\nNA,E\n", "GMX", "[{Up  [A B]} {Down  [A C D E]}]"},
		{"described as NA", "one\tNA\tA\ntwo\tNA\tB\nsix\tNA\tC\n", "GMT", "[{one NA [A]} {two NA [B]} {six NA [C]}]"},
		{"header.gmt", "term\tabout\tgenes\none\tx\tA\tB\n", "GMT", "[{term about [genes]} {one x [A B]}]"},
		{"GOALL", "gene,GOALL,ont\nA,one,BP\nB,one,BP\nA,two,MF\nC,two,MF\n",
			`a table of sets in "GOALL" and genes in "gene"`, two},
		{"one value", "set,cell_type,gene\nx,one,A\nx,one,B\nx,two,A\nx,two,C\n",
			`a table of sets in "cell_type" and genes in "gene"`, two},
		{"no header", "one\tA\none\tB\ntwo\tA\ntwo\tC\n", fmt.Sprintf(columns, 1, 2), two},
		{"genes first", "A,one,1\nB,one,-1\nA,two,1\nC,two,1\n", fmt.Sprintf(columns, 2, 1), two},
		{"half a header", "gene kind\nA one\nA two\nB one\nC two\n", fmt.Sprintf(columns, 2, 1), two},
	} {
		sets, read, err := ReadGeneSets(file(t, c.name, c.content), Options{})
		if got := fmt.Sprint(sets); err != nil || got != c.want || read.Format != c.format {
			t.Errorf("%s: got %s as %s (%v), want %s as %s", c.name, got, read.Format, err, c.want, c.format)
		}
	}
}

func TestDoubtfulSetsAreRefused(t *testing.T) {
	t.Parallel()
	for content, want := range map[string]string{
		"A\tB\tC\nD\tE\tF\nG\tH\tI\n":                  "lines or columns",
		"A,X\nA,Y\nB,X\nC,Y\nC,X\nD,X\n":               "which of its columns",
		"one\t7\ta\none\t8\tb\none\t9\tc\ntwo\t7\ta\n": "which columns",
		"term,gene\none,A,B\none,A,B,C\n":              "line 3 has 4 cells",
		"term\tgenes\none\tA,B\n":                      "one gene in each row",
		"one\tna\ntwo\tna\n":                           "no set has genes",
		"A\nB\nC\n":                                    "line 1 is no gene set",
		"term\tgene\none\tA\n\tB\n":                    "line 3 has the gene",
		"term,gene\nNA,A\none,B\n":                     "line 2 has the gene",
		"V1\tV2\n1\tone\tA\n2\tone\tB\n3\ttwo\tA\n":    "which columns",
		"set1\tA,B\nset2\tA,C\nset3\tD\n":              "end in lists",
		"# nothing\n":                                  "no gene sets",
	} {
		_, _, err := ReadGeneSets(file(t, "sets", content), Options{})
		if !refusal.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want a refusal with %q", content, err, want)
		}
	}
}
