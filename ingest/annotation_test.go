package ingest

import (
	"fmt"
	"strings"
	"testing"
)

const (
	gencode = "##description: synthetic\n" +
		"chr1\tH\tgene\t11\t90\t.\t+\t.\tgene_id \"ENSG00000000001.4\"; gene_type \"lncRNA\"; " +
		"note \"a; gene_name b\"; gene_name \"ONE\"; level 2;\n" +
		"chr1\tH\texon\t1\t99\t.\t+\t.\tgene_id \"ENSG00000000001.4\";\n"
	exonsOnly = "#!genome-build x\n" +
		"2\te\texon\t50\t60\t.\t-\t.\tgene_id \"ENSG00000000002\"; gene_name \"TWO\"; " +
		"gene_biotype \"protein_coding\";\n" +
		"2\te\texon\t7\t7\t.\t-\t.\tgene_id \"ENSG00000000002\";"
	refSeq = "##gff-version 3\nNC_1.1\tRefSeq\tregion\t1\t999\t.\t+\t.\tID=NC_1.1\n" +
		"NC_1.1\tRefSeq\tgene\t5\t50\t.\t?\t.\tID=gene-L_1;Dbxref=HGNC:1,GeneID:42;" +
		"Name=a%3Bb;gene_biotype=tRNA;locus_tag=L_1\n##FASTA\n>NC_1.1\nACGT\n"
	ensemblGFF = "3\te\tncRNA_gene\t5\t50\t.\t+\t.\t" +
		"ID=gene:ENSG00000000003;Name=THREE;biotype=miRNA;gene_id=ENSG00000000003\n"
)

func TestAnnotation(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ content, ids, want string }{
		{gzipped(gencode), "ENSG00000000001.4 ENSG00000000001 ENSG00000000001.9 ONE", "{ONE lncRNA chr1 11 90 +} true"},
		{exonsOnly, "ENSG00000000002.1", "{TWO protein_coding 2 7 60 -} true"},
		{refSeq, "gene-L_1 L_1 42", "{a;b tRNA NC_1.1 5 50 } true"},
		{ensemblGFF, "ENSG00000000003.2", "{THREE miRNA 3 5 50 +} true"},
		{"probe;Gene Symbol;chr;start;end;strand\np_at;X;7;1;2;-1\n", "p_at", "{X  7 1 2 -} true"},
		{"id,symbol\nF52C9.1,x\n", "F52C9.2 F52C9", "{   0 0 } false"}, // WormBase's numbers are no versions.
	} {
		a, err := ReadAnnotation(file(t, "annotation", c.content), Options{})
		if err != nil {
			t.Fatal(err)
		}
		for id := range strings.FieldsSeq(c.ids) {
			if got := fmt.Sprint(a.Find(id)); got != c.want {
				t.Errorf("%s: %s, want %s", id, got, c.want)
			}
		}
	}
	badStart := gencode + "chr1\tH\tgene\tx\t9\t.\t+\t.\tgene_id \"b\";\n"
	_, err := ReadAnnotation(file(t, "annotation", badStart), Options{})
	if err == nil || !strings.Contains(err.Error(), "line 4") {
		t.Errorf("got %v, want a refusal of line 4", err)
	}
}

func TestAnnotationNames(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ content, ids, want string }{
		{gencode, "ONE x", "[{gene_id [ENSG00000000001.4 ]}]"},
		{refSeq, "gene-L_1", "[{gene_id [L_1]} {entrez_id [42]}]"},
		{ensemblGFF, "THREE", "[{gene_id [ENSG00000000003]}]"},
		{
			"id,symbol,entrez_id,alias,tx_start,size,strand,tx_biotype,about\n" +
				"a,A,7157.0,p53,5,70,+,coding,a protein\nb,B,NA,-,9,80,-,lnc,an RNA\n",
			"b a.x a", "[{id [b  a]} {entrez_id [  7157]} {alias [  p53]}]",
		},
		{"id,symbol,entrez\na,A,7\na,A,8\nb,B,\nb,B,9\n", "a b", "[{id [a b]} {entrez [ 9]}]"},
		{"id,symbol,entrez\na,A,70\nb,B,90\n", "B A", "[{id [b a]} {entrez [90 70]}]"},
	} {
		a, err := ReadAnnotation(file(t, "annotation", c.content), Options{})
		if err != nil {
			t.Fatal(err)
		}
		ids := strings.Fields(c.ids)
		if got := fmt.Sprint(a.For(ids).Names(ids)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.ids, got, c.want)
		}
	}
}

func TestGeneSets(t *testing.T) {
	t.Parallel()
	sets, _, err := ReadGeneSets(file(t, "gmt", "one\tabout\tb\ta\tb\t\r\n\r\ntwo\t\tc\r\n"), Options{})
	if got := fmt.Sprint(sets); err != nil || got != "[{one about [a b]} {two  [c]}]" {
		t.Errorf("got %s (%v)", got, err)
	}
}
