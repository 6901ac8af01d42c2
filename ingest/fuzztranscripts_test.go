package ingest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
)

// FuzzTranscripts reads a file as that of --transcripts, and as a quantifier's.
func FuzzTranscripts(f *testing.F) {
	const (
		table  = "t1,g1\nt2.1,g2\nENST3.1,g1\n"
		salmon = "Name\tLength\tEffectiveLength\tTPM\tNumReads\n" +
			"t1\t9\t8\t1\t1\nt2.1\t9\t8\t2\t2\nENST3.1|ENSG1|\t9\t8\t4\t4\n"
		reads = 7
	)
	seeds := []string{
		table, "TXNAME,GENEID\n" + table, "Gene name\tGene stable ID\tTranscript\nA\tx\tt1\n\ty\tt2\nA\tx\tENST3.2\n",
		"\"\",\"V1\",\"V2\"\n1,t1,ENSG1\n5,t2,NA\n9,ENST3,ENSG1\n",
		gffOf(`exon gene_id "g1"; transcript_id "t1"; gene_name "A";`, `exon gene_id "g2"; transcript_id "t2";`),
		gffOf("mRNA ID=transcript:t1;Parent=gene:g1", "gene ID=gene:g1;Name=A", "mRNA ID=rna-t2;Parent=rna-t2") + "##FASTA\n",
		salmon, "target_id\tlength\teff_length\test_counts\ttpm\nt1\t9\t8\t0\t0\nt2.1\t9\t1e-3\t2.5\t1e6\n",
		"transcript_id\tgene_id\tlength\teffective_length\texpected_count\tTPM\nt1\tg1\t9\t0\t0\t0\nt2\tg2\t9\t3\t1\t1\n",
	}
	sample, genes := file(f, "A.sf", salmon), file(f, "genes", table)
	fuzzFile(f, seeds, func(t *testing.T, path, _ string) {
		total := checkedGeneCounts(t, sample, path)
		if total > reads+1e-9 {
			t.Fatalf("%d reads became %g", reads, total)
		}
		checkedGeneCounts(t, path, genes)
	})
}

// checkedGeneCounts demands a refusal, or distinct genes with a count each. It returns the sum of the counts.
func checkedGeneCounts(t *testing.T, sample, genes string) float64 {
	t.Helper()
	matrix := checkedMatrix(t, []string{sample}, nil, Options{Transcripts: genes})
	if matrix == nil {
		return 0
	}
	counts := matrix.Values.RawMatrix().Data
	isNoCount := func(value float64) bool { return math.IsNaN(value) || value < 0 }
	if celltext.HasRepeats(matrix.Genes) || slices.Contains(matrix.Genes, "") || slices.ContainsFunc(counts, isNoCount) {
		t.Fatalf("the genes %s have the counts %v", strings.Join(matrix.Genes, " "), counts)
	}
	return mat.Sum(matrix.Values)
}
