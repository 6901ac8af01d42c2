package ingest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func TestAnnotationIsKeyedOnTheColumnWithTheMatrixsIDs(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, content, ids, want string }{
		{"ranges", "seqnames,start,end,gene\nchr1,1,5,g1\nchr1,11,15,g2\n", "g2 g1", "[/chr1:11 /chr1:1]"},
		{"unknown name", "biotype,symbol,Stable\ncoding,A,g1\ncoding,B,g2\n", "g2 g1", "[B/:0 A/:0]"},
		{"unknown first column", "arm,symbol,gene\np,A,g1\np,B,g2\n", "g2", "[B/:0]"},
		{"chromosomes like ids", "chr,symbol,entrez\n1,A,2\n2,B,1\n", "1 2", "[B/2:0 A/1:0]"},
		{"row numbers like ids", ",symbol,entrez\n1,A,2\n2,B,1\n", "1 2", "[B/:0 A/:0]"},
		{"row numbers and no such ids", ",symbol\n1,A\n2,B\n", "2 7157", "[none none]"},
		{"row numbers with more of the ids", ",symbol,entrez\n1,A,2\n2,B,3\n3,C,9\n", "1 2 3", "[none A/:0 B/:0]"},
		{"filtered row numbers", ",symbol,entrez\n1,A,2\n2,B,4\n4,C,9\n", "1 2 4", "[none A/:0 B/:0]"},
		{"only row numbers fit", ",symbol,gene\n1,A,g1\n3,B,g2\n", "1 3", "[A/:0 B/:0] warned"},
		{"HGNC's numbers", "hgnc,symbol,entrez\n1,A,2\n2,B,4\n4,C,9\n", "1 2 4", "[none A/:0 B/:0] warned"},
		{"a database's key", "id,symbol,NCBI\n1,A,2\n2,B,1\n3,C,9\n", "1 2 9", "[B/:0 A/:0 C/:0] warned"},
		{"one numbering twice", "id,symbol,entrez\n2,A,2\n4,B,4\n", "2 4", "[A/:0 B/:0]"},
		{"dashes", "gene,symbol\ng1,---\ng2,-\n", "g1 g2", "[/:0 /:0]"},
		{"accents", "symbol,gene\nA,se\u0301\nB,t\u00e9\n", "s\u00e9 te\u0301", "[A/:0 B/:0]"},
		{"two numberings", "id,symbol,entrez\n1,A,20\n2,B,30\n", "20 30 1", "[A/:0 B/:0 none]"},
		{"symbols repeat", "symbol,gene_id,chr\nY,g1,1\nY,g2,2\nZ,g3,3\n", "g1 g2 Y", "[Y/1:0 Y/2:0 none]"},
		{"transcripts", "tx,gene,symbol,chr,start,end\nt1,g,A,1,5,9\nt2,g,A,1,6,9\n", "g", "[A/1:5]"},
		{"a gene's transcripts", "gene,tx,chr,start,end\ng,t1,1,6,9\ng,t2,1,5,7\n", "g", "[/1:5]"},
		{"a gene's exons", "gene,chr,start,end\ng,1,20,29\ng,1,5,7\n", "g", "[/1:0]"},
		{"on X and Y", "gene,symbol,chr,start,end\ng,A,X,6,9\ng,A,Y,5,9\n", "g", "[A/X:6]"},
		{"a symbol in one row", "gene,symbol,chr\ng,,1\ng,A,1\n", "g", "[A/1:0]"},
		{"two symbols", "gene,symbol,chr\ng,A,1\ng,B,1\n", "g", "[/1:0] warned"},
		{"two genes of a name", "gene,chr,start,end\nY_RNA,1,5,9\nY_RNA,2,15,19\n", "Y_RNA", "[/:0] warned"},
		{"thousands", "gene\tchr\tstart\tend\ng\t1\t1.500\t2,500\nh\t1\t7\t9\n", "g h", "[/1:1500 /1:7]"},
		{"megabases", "gene,chr,start,end\ng,1,1.5,2.25\n", "g", "[/1:0]"},
		{"pandas' floats", "gene,symbol,entrez\ng1,A,20.0\ng2,B,\n", "20", "[A/:0]"},
		{"empty first column", ",gene,symbol\n,g1,A\n,g2,B\n", "g2", "[B/:0]"},
		{"fly genes", "gene,symbol\ng1,nan\ng2,na\ng3,NA\n", "g1 g2 g3", "[nan/:0 na/:0 /:0]"},
		{"pandas' nan", "gene,symbol\ng1,nan\ng2,nan\ng3,nan\n", "g1", "[/:0]"},
	} {
		read, err := ReadAnnotation(file(t, "annotation", c.content), Options{})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		ids := strings.Fields(c.ids)
		keyed := read.For(ids)
		var got []string
		for _, id := range ids {
			gene, found := keyed.Find(id)
			if found {
				got = append(got, fmt.Sprintf("%s/%s:%d", gene.Symbol, gene.Chromosome, gene.Start))
			} else {
				got = append(got, "none")
			}
		}
		outcome := fmt.Sprint(got)
		if len(keyed.Warnings) > 0 {
			outcome += " warned"
		}
		if outcome != c.want {
			t.Errorf("%s: %s, want %s", c.name, outcome, c.want)
		}
	}
}

func TestLeftoversAreNeitherGenesNorIDs(t *testing.T) {
	t.Parallel()
	forms := map[string]string{
		"empty first column":  ",gene,A,B\n,g1,1.5,-2\n,g2,NA,40\n",
		"two, and no name":    ",,,A,B\n,,g1,1.5,-2\n,,g2,NA,40\n",
		"empty, saved by R":   "X,probe name,A,B\nNA,g1,1.5,-2\nNA,g2,NA,40\n",
		"saved twice":         ",Unnamed: 0.1,Unnamed: 0,gene,A,B\n0,0,0,g1,1.5,-2\n1,1,1,g2,NA,40\n",
		"filtered rows":       ",symbol,A,B\n2,g1,1.5,-2\n5,g2,NA,40\n",
		"turned, pandas":      "Unnamed: 0,sample,g1,g2\n0,A,1.5,NA\n1,B,-2,40\n",
		"turned, R":           "X,sample,g1,g2\n3,A,1.5,NA\n7,B,-2,40\n",
		"turned, readr":       "...1,sample,g1,g2\n1,A,1.5,NA\n2,B,-2,40\n",
		"turned, Polars":      "row_nr,sample,g1,g2\n4,A,1.5,NA\n2,B,-2,40\n",
		"turned, index last":  "sample,g1,g2,index\nA,1.5,NA,4\nB,-2,40,2\n",
		"turned, with totals": "sample,g1,g2,N_noFeature\nA,1.5,NA,4\nB,-2,40,2\n",
	}
	for _, id := range []string{
		"X__no_feature", "_ambiguous", "_empty", "_lowaqual", "N.multimapping", "n_unmapped", "Unassigned_NoFeatures",
		"__ambiguous[g1+g2]", "__too_low_aqual", "*", "UNMAPPED", "X__ambiguous.g1.g2.",
	} {
		forms[id] = clean + id + "\t5\t6\n"
	}
	for name, content := range forms {
		for _, sheet := range []string{"", cleanSheet} {
			if got, _, err := read(t, content, sheet, Options{}); got != cleanRead {
				t.Errorf("%s, with the sheet %q: %s (%v)", name, sheet, got, err)
			}
		}
	}
}

func TestNamesAreKept(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ content, want, says string }{
		{",symbol,A,B\n7157,TP53,1,2\n672,BRCA1,3,4\n", "[A B] [7157 672] [1 2 3 4]", `--id "symbol"`},
		{",gene,A,B\n7157,TP53,1,2\n672,BRCA1,3,4\n", "[A B] [TP53 BRCA1] [1 2 3 4]", "for row numbers"},
		{"gene,A,B\nnan,1,2\nna,3,4\n", "[A B] [nan na] [1 2 3 4]", ""},
		{"sample,X1,X2\nA,1,3\nB,2,4\n", "[A B] [X1 X2] [1 2 3 4]", ""},
		{"gene,A,B\ng\ufffd,1,2\n", "[A B] [g\ufffd] [1 2]", "not valid UTF-8"},
	} {
		got, said, err := read(t, c.content, cleanSheet, Options{})
		if got != c.want || !strings.Contains(said, c.says) {
			t.Errorf("%q: %s, saying %s (%v); want %s, saying %s", c.content, got, said, err, c.want, c.says)
		}
	}
}

func TestStrayCharactersInAGEOHeaderStayInTheirCell(t *testing.T) {
	t.Parallel()
	series := func(cells string) string {
		return "!Series_title\t\"x\"\n!Sample_characteristics_ch1\t" + cells + "\n" +
			"!series_matrix_table_begin\nID_REF\tA\tB\tC\ng\t1\t2\t3\n!series_matrix_table_end\n"
	}
	for _, cell := range []string{
		"\"k: y\r\"", "\"k:\ry\"", "\"k: y\r\n\"", "\"k: y\"\r", "\"k:\ty\"", "\"k: y\x01\"",
		`"k: y""`, `"k: y`, `""k: y"`,
	} {
		for _, cells := range []string{"\"k: y\"\t" + cell + "\t\"k: y\"", "\"k: y\"\t\"k: y\"\t" + cell} {
			sheet, err := ReadSheet(file(t, "series", series(cells)), Options{})
			if err != nil || fmt.Sprint(sheet.Columns) != "[{sample [A B C]} {k [y y y]}]" {
				t.Errorf("%q: %v (%v)", cells, sheet, err)
			}
		}
	}
	_, err := ReadSheet(file(t, "series", series("\"k: x\"\t\"k: y\"")), Options{})
	if !refusal.Is(err) || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("a line with too few values: got %v", err)
	}
}

func TestAGEOHeaderFollowsItsAccessions(t *testing.T) {
	t.Parallel()
	for header, want := range map[string]string{
		"B\tA\n!Sample_title\ty\tx":            "{title [x y]}",
		"GSM1\tGSM2\n!Sample_title\tx\ty":      "{title [x y]}",
		"A\tB\n!Sample_title\t\"x\n!\"\t\"y\"": "{title [x ! y]}",
	} {
		content := "!Series_title\tx\n!Sample_geo_accession\t" + header + "\n" +
			"!series_matrix_table_begin\nID_REF\tA\tB\ng\t1\t2\n!series_matrix_table_end\n"
		sheet, err := ReadSheet(file(t, "series", content), Options{})
		if err != nil || !strings.Contains(fmt.Sprint(sheet.Columns), want) {
			t.Errorf("%q: %v (%v), want %s", header, sheet, err, want)
		}
	}
}

func TestClassLabelsAreNeverReversed(t *testing.T) {
	t.Parallel()
	for labels, want := range map[string]string{
		"normal TUMOR": "[Normal Tumor]", "T N": "[Tumor Normal]", "x y": "[Tumor Normal]",
		"N T": "--class-order", "normal tumour": "--class-order", "Normal Cancer": "--class-order",
		`"Normal" "Tumor"`: "[Normal Tumor]", "adj_normal primary_tumor": "--class-order", "1.0 0.0": "--class-order",
	} {
		sheet, err := ReadSheet(file(t, "cls", "2 2 1\n# Tumor Normal\n"+labels+"\n"), Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(sheet.Columns)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: %s, want %s", labels, got, want)
		}
	}
}

func TestTotalsAreLeftOutWhenSymbolsAreTheIDs(t *testing.T) {
	t.Parallel()
	const content = "gene_id,gene_name,A,B\nN_unmapped,,9,9\nENSG1,g1,1.5,-2\nENSG2,g2,NA,40\n"
	got, said, err := read(t, content, cleanSheet, Options{ID: "gene_name"})
	if got != cleanRead || !strings.Contains(said, "N_unmapped") {
		t.Errorf("got %s, saying %s (%v)", got, said, err)
	}
}

func TestNumberedFilesAreNotMatchedWithASheetsRowNumbers(t *testing.T) {
	t.Parallel()
	folder := filepath.Dir(file(t, "run_1.txt", "g\t5\n"))
	paths := []string{filepath.Join(folder, "run_1.txt"), filepath.Join(folder, "run_2.txt")}
	overwrite(t, paths[1], "g\t6\n")
	for content, want := range map[string]string{
		"n,name\n1,B\n2,A\n": "are not in", "sample,group\n2,x\n1,y\n": "[2 1] [g] [6 5]",
	} {
		sheet, err := ReadSheet(file(t, "sheet", content), Options{})
		if err != nil {
			t.Fatal(err)
		}
		got, _, err := readPaths(paths, sheet, Options{})
		if !strings.Contains(fmt.Sprint(got, err), want) {
			t.Errorf("%q: %s (%v), want %s", content, got, err, want)
		}
	}
}
