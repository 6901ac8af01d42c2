package ingest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// scripts/make-transcripts.R writes the synthetic files, and what tximport makes of them.
func TestGeneCountsAreThoseOfTximport(t *testing.T) {
	t.Parallel()
	const folder = "../testdata/transcripts"
	readAll := func(pattern string, options Options) *Matrix {
		paths, _ := filepath.Glob(filepath.Join(folder, pattern))
		reader, err := Open(paths, nil, options)
		if err != nil {
			t.Fatal(err)
		}
		defer reader.Close()
		matrix, err := reader.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		return matrix
	}
	for _, program := range []string{"salmon", "kallisto", "rsem"} {
		got := readAll(program+"/*", Options{Transcripts: filepath.Join(folder, "tx2gene.tsv")})
		want := readAll(program+"-tximport.tsv", Options{})
		if !slices.Equal(slices.Sorted(slices.Values(got.Genes)), want.Genes) {
			t.Fatalf("%s: the genes are %v, and tximport has %v", program, got.Genes, want.Genes)
		}
		for row, gene := range got.Genes {
			counts, wanted := got.Values.RawRowView(row), want.Values.RawRowView(slices.Index(want.Genes, gene))
			if !approx.Slices(counts, wanted, 1e-12) {
				t.Errorf("%s, %s: %v, and tximport has %v", program, gene, counts, wanted)
			}
		}
	}
}

// salmonFile gives the transcripts one length, and 1, 2, 4 … reads. A gene's count then tells which it was given.
func salmonFile(t *testing.T, transcripts string) string {
	content := "Name\tLength\tEffectiveLength\tTPM\tNumReads\n"
	for i, transcript := range strings.Fields(transcripts) {
		content += fmt.Sprintf("%s\t200\t128\t%d\t%d\n", transcript, 1<<i, 1<<i)
	}
	return file(t, "A.sf", content)
}

// gffOf makes a line of each "kind attributes".
func gffOf(features ...string) (content string) {
	for _, feature := range features {
		kind, attributes, _ := strings.Cut(feature, " ")
		content += "1\tsynthetic\t" + kind + "\t1\t9\t.\t+\t.\t" + attributes + "\n"
	}
	return content
}

func TestEveryKindOfFileGivesTheTranscriptsTheirGenes(t *testing.T) {
	t.Parallel()
	const (
		plain     = "ENST1 ENST2 ENST3"
		versioned = "ENST1.1 ENST2.12 ENST3.1"
		table     = "ENST1,ENSG1\nENST2,ENSG2\nENST3,ENSG1\n"
		genes     = "ENSG1 ENSG2"
	)
	for name, c := range map[string]struct{ transcripts, content, genes, said string }{
		"no header":    {plain, table, genes, "summed 3 transcripts to 2 genes"},
		"header":       {plain, "TXNAME,GENEID\n" + table, genes, ""},
		"other header": {"t1 t2 t3", "a b\nx t1\ny t2\nx t3\n", "x y", ""},
		"R's row names": {
			plain, "\"\",\"V1\",\"V2\"\n1,ENST1,x\n5,ENST2,y\n9,ENST3,x\n", "x y", "",
		},
		"BioMart": {
			plain, "Gene name\tGene stable ID\tTranscript stable ID\nA\tx\tENST1\n\ty\tENST2\nA\tx\tENST3\n", "x y", "[A ]",
		},
		"symbols first":    {plain, "A,ENSG1,ENST1\nB,ENSG2,ENST2\nA,ENSG1,ENST3\n", genes, ""},
		"Entrez":           {plain, "ENST1\t7\nENST2\t8\nENST3\t7\n", "7 8", ""},
		"unknown columns":  {plain, "ENST1,x,A\nENST2,y,B\nENST3,x,A\n", "x y", "took column 2 for the genes"},
		"sample's version": {versioned, table, genes, ""},
		"table's version":  {plain, "ENST1.1,ENSG1\nENST2.12,ENSG2\nENST3.1,ENSG1\n", genes, ""},
		"other version":    {versioned, "ENST1.1,ENSG1\nENST2.11,ENSG2\nENST3.1,ENSG1\n", genes, "another version of 1"},
		"GENCODE's bars":   {"ENST1.1|ENSG1.1|-|A| ENST2.1|ENSG2.1|-|B| ENST3.4|ENSG1.1|-|A|", table, genes, ""},
		"numbered isoforms": {
			"M.1.1 M.2.1 M.1.2 M.3.1 M.1.3", "M.1,M.1.1\nM.2,M.2.1\nM.1,M.1.2\n", "M.1 M.2", "no gene for 2 of 5",
		},
		"TAIR": {"AT1G00010.1 AT1G00020.1 AT1G00010.2",
			"AT1G00010 AT1G00010.1\nAT1G00020 AT1G00020.1\nAT1G00010 AT1G00010.2\n", "AT1G00010 AT1G00020", ""},
		"GTF": {versioned, gffOf(`gene gene_id "ENSG1";`,
			`exon gene_id "ENSG1"; transcript_id "ENST1"; gene_name "A";`, `exon gene_id "ENSG1"; transcript_id "ENST1";`,
			`transcript transcript_id "ENST2"; gene_id "ENSG2"`, `exon gene_id "ENSG1"; transcript_id "ENST3";`,
		), genes, "[A ]"},
		"Ensembl's GFF3": {versioned, gffOf("mRNA ID=transcript:ENST1;Parent=gene:ENSG1;Name=A-201",
			"gene ID=gene:ENSG1;Name=A;gene_id=ENSG1", "ncRNA_gene ID=gene:ENSG2;Name=B;gene_id=ENSG2",
			"V_gene_segment ID=transcript:ENST2;Parent=gene:ENSG2", "exon Parent=transcript:ENST2",
			"mRNA ID=transcript:ENST3;Parent=gene:ENSG1;transcript_id=ENST3",
		) + "##FASTA\n>1\nACGT\n", genes, "[A B]"},
		"RefSeq's GFF3": {"NM_1.1 rna-MIR2 NM_3.1", gffOf("region ID=NC_1:1..9;Name=1",
			"gene ID=gene-A;gene=A", "mRNA ID=rna-NM_1.1;Parent=gene-A;transcript_id=NM_1.1",
			"gene ID=gene-B-1;gene=B-1", "primary_transcript ID=rna-NR_2.1;Parent=gene-B-1",
			"miRNA ID=rna-MIR2;Parent=rna-NR_2.1", "gene ID=gene-A-2;gene=A",
			"mRNA ID=rna-NM_1.1-2;Parent=gene-A-2;transcript_id=NM_1.1", "mRNA ID=rna-NM_3.1;Parent=gene-A-2",
		), "A B-1", ""},
		"gffread's GFF3": {plain, gffOf("mRNA ID=ENST1;geneID=x", "mRNA ID=ENST2;geneID=y", "mRNA ID=ENST3;geneID=x"),
			"x y", ""},
	} {
		options := Options{Transcripts: file(t, "genes", c.content)}
		got, said, err := readPaths([]string{salmonFile(t, c.transcripts)}, nil, options)
		warns := strings.Contains(said, "genes:") && c.said == ""
		if got != "[A] ["+c.genes+"] [5 2]" || !strings.Contains(said, c.said) || warns {
			t.Errorf("%s: read %s (%v), and said %s", name, got, err, said)
		}
	}
}

func TestTranscriptsThatCannotBeSummedAreRefused(t *testing.T) {
	t.Parallel()
	const table = "t1,x\nt2,y\nt3,x\n"
	three := salmonFile(t, "t1 t2 t3")
	other := func(content string) []string { return []string{file(t, "B.tsv", content)} }
	for want, c := range map[string]struct {
		paths   []string
		content string
	}{
		"only 0 of the 3":          {[]string{three}, "u1,x\nu2,y\n"},
		"only 1 of the 3":          {[]string{three}, "t1,x\nt2,NA\nt3,\n"},
		"genes already":            {[]string{salmonFile(t, "x y")}, table},
		"nor a table":              {[]string{three}, "t1\nt2\nt3\n"},
		"names no transcript":      {[]string{three}, gffOf(`gene gene_id "x";`)},
		`lacks the transcript "t3`: {[]string{three, salmonFile(t, "t1 t2")}, table},
		"it has 4 transcripts":     {[]string{three, salmonFile(t, "t3 t2 t1 t4")}, table},
		"repeats the transcripts":  {[]string{salmonFile(t, "t1 t2 t1")}, table},
		"--merge-duplicates sum":   {other("tx\tA\tB\nt1\t1\t2\n"), table},
		"RSEM's table of genes":    {other("gene_id\ttranscript_id(s)\tlength\nx\tt1,t3\t5\n"), table},
		`"t1", column "tpm"`:       {other("target_id\teff_length\test_counts\ttpm\nt1\t9\t0\t-nan\n"), table},
		"every TPM":                {other("target_id\teff_length\test_counts\ttpm\nt1\t9\t5\t0\n"), table},
	} {
		_, _, err := readPaths(c.paths, nil, Options{Transcripts: file(t, "genes", c.content)})
		if !refusal.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %s", err, want)
		}
	}
}

func TestFilesMayOrderTheirTranscriptsDifferently(t *testing.T) {
	t.Parallel()
	paths := []string{salmonFile(t, "t1 t2 t3"), salmonFile(t, "t2 t3 t1")}
	got, _, err := readPaths(paths, nil, Options{Transcripts: file(t, "genes", "t1,x\nt2,y\nt3,x\n")})
	if !strings.HasSuffix(got, "[x y] [5 6 2 1]") {
		t.Errorf("read %s (%v)", got, err)
	}
}
