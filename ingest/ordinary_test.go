package ingest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestFilesOfOneSampleWithSeveralColumns(t *testing.T) {
	t.Parallel()
	const (
		gdc = "# gene-model: synthetic\ngene_id\tgene_name\tunstranded\tstranded_first\tstranded_second\ttpm\n" +
			"N_unmapped\t\t9\t9\t9\t\ng\tG\t%d\t2\t3\t0.5\n"
		salmon = "Name\tLength\tEffectiveLength\tTPM\tNumReads\ng\t90\t80.5\t0.1\t%d\n"
	)
	for _, c := range []struct {
		content, stored, given string
		opt                    Options
		want                   string
	}{
		{gdc, "%s.tsv", "%s.tsv", Options{}, "[A B] [g] [10 11]"},
		{gdc, "%s.tsv", "%s.tsv", Options{Strand: "reverse"}, "[A B] [g] [3 3]"},
		{gdc, "%s.tsv", "%s.tsv", Options{ValueColumn: "tpm"}, "[A B] [g] [0.5 0.5]"},
		{"gene\tcov\tFPKM\ng\t4\t%d\n", "%s.tsv", "%s.tsv", Options{ValueColumn: "FPKM"}, "[A B] [g] [10 11]"},
		{"gene\tcov\tFPKM\ng\t4\t%d\n", "%s.tsv", "%s.tsv", Options{}, "--value-column"},
		{salmon, "%s.isoforms.results", "%s.isoforms.results", Options{}, "[A B] [g] [10 11]"},
		{salmon, "%s_quant/quant.sf", "%s_quant/quant.sf", Options{}, "[A B] [g] [10 11]"},
		{salmon, "salmon_%s/quant.genes.sf", "salmon_%s/quant.genes.sf", Options{}, "[A B] [g] [10 11]"},
		{"gene\tcov\tFPKM\ng\t4\t%d\n", "%s.gene_abund.tab", "%s.gene_abund.tab", Options{ValueColumn: "FPKM"},
			"[A B] [g] [10 11]"},
		{"g\t900\t%d\t0\n*\t0\t0\t7\n", "%s.idxstats", "%s.idxstats", Options{ValueColumn: "3"}, "[A B] [g] [10 11]"},
		{"g\t900\t%d\t0\n", "%s.idxstats", "%s.idxstats", Options{}, "number with --value-column"},
		{"N_unmapped\t9\t9\t9\ng\t%d\t2\t3\n", "%s.tab", "%s.tab", Options{ValueColumn: "reverse"}, "from 2 to 4"},
		{salmon, "%s_quant/quant.sf", "%s_quant", Options{}, "[A B] [g] [10 11]"},
	} {
		folder := t.TempDir()
		var paths []string
		for i, sample := range []string{"A", "B"} {
			path := filepath.Join(folder, fmt.Sprintf(c.stored, sample))
			if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(path, fmt.Appendf(nil, c.content, 10+i), 0o600); err != nil {
				t.Fatal(err)
			}
			paths = append(paths, filepath.Join(folder, fmt.Sprintf(c.given, sample)))
		}
		for _, content := range []string{cleanSheet, "design\tA\tB\ngroup\tx\ty\n"} {
			sheet, err := ReadSheet(file(t, "sheet", content), Options{})
			if err != nil {
				t.Fatal(err)
			}
			got, _, err := readPaths(paths, sheet, c.opt)
			if !strings.Contains(fmt.Sprint(got, err), c.want) {
				t.Errorf("%s, %+v: %s (%v), want %s", c.given, c.opt, got, err, c.want)
			}
		}
	}
}

const gds = "^DATABASE = Geo\n^DATASET = GDS0\n!dataset_title = synthetic, small\n" +
	"^SUBSET = GDS0_1\n!subset_description = drug\n!subset_sample_id = B\n!subset_type = agent\n" +
	"^SUBSET = GDS0_2\n!subset_description = none\n!subset_sample_id = A\n!subset_type = agent\n" +
	"#ID_REF = probe\n!dataset_table_begin\nID_REF\tIDENTIFIER\tA\tB\tGI\n" +
	"g1\tONE\t1.5\t-2\t7\ng2\tTWO\tnull\t40\t8\n!dataset_table_end\n"

func TestDataSetsAndTurnedSheets(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{{gds, ""}, {gds, cleanSheet}, {clean, ",A,B\ngroup,x,y\nbatch,1,1\n"}} {
		if got, _, err := read(t, c[0], c[1], Options{}); got != cleanRead {
			t.Errorf("%.20q with %q: %s (%v)", c[0], c[1], got, err)
		}
	}
	for content, want := range map[string]string{
		gds: "[{sample [A B]} {agent [none drug]}]",
		"contrasts:\n\n  - id: k\n    comparison: [type, 01, null]\n    blocking_factors:\n      - a\n      - b\n": "" +
			"[{blocking_factors [a;b]} {id [k]} {reference [01]} {target [null]} {variable [type]}]",
	} {
		sheet, err := ReadSheet(file(t, "sheet", content), Options{})
		if err != nil || fmt.Sprint(sheet.Columns) != want {
			t.Errorf("%.20q: %v (%v), want %s", content, sheet, err, want)
		}
	}
}

func TestIDsAsAnnotationsWriteThem(t *testing.T) {
	t.Parallel()
	feature := func(place, kind, attributes string) string {
		return place + "\tx\t" + kind + "\t5\t50\t.\t+\t.\t" + attributes + "\n"
	}
	gtf := feature("X", "gene", `gene_id "ENSG01.4_2"; gene_name "A"; db_xref "HGNC:1"; db_xref "GeneID:42";`) +
		feature("X", "transcript", `gene_id "ENSG01.4_2"; transcript_id "ENST07.1";`) +
		feature("Y", "gene", `gene_id "ENSG01.4_2_PAR_Y"; gene_name "A";`)
	gff3 := feature("X", "gene", "ID=gene-A;Dbxref=GeneID:42;Name=A") +
		feature("X", "mRNA", "ID=rna-NM_07.1;Parent=gene-A;transcript_id=NM_07.1") +
		feature("alternate", "gene", "ID=gene-A-2;Dbxref=GeneID:42;Name=A")
	for _, c := range []struct{ content, ids, chromosome string }{
		{gtf, "ENSG01 ENSG01.5 ENSG01.4_3 42 A ENST07 ENSG01.4|A ?|42 ENST07.1|ENSG01.4|-|", "X"},
		{gtf, "ENSG01.5_PAR_Y ENSG01_PAR_Y", "Y"},
		{gff3, "42 A NM_07", "X"},
	} {
		a, err := ReadAnnotation(file(t, "annotation", c.content), Options{})
		if err != nil {
			t.Fatal(err)
		}
		for id := range strings.FieldsSeq(c.ids) {
			if gene, _ := a.Find(id); gene.Symbol != "A" || gene.Chromosome != c.chromosome {
				t.Errorf("%s: %v, want A on %s", id, gene, c.chromosome)
			}
		}
	}
}

func TestSamplesWithOtherColumnsBetweenThem(t *testing.T) {
	t.Parallel()
	const numbered, whole = "patient,group\n1,x\n2,y\n", "[1 2] [g1 g2] [-214 88 7 40]"
	for _, c := range []struct{ content, sheet, want string }{
		{"Gene Description,Accession,1,call,2,call\none,g1,-214,A,88,P\ntwo,g2,7,M,40,A\n", numbered, whole},
		{"Gene Description,Accession,1,call,2,call\none,g1,-214,A,88,P\ntwo,g2,7,A,40,P\n", "", whole},
		{"Accession,1,flag 1,2\ng1,-214,A,88\ng2,7,M,40\n", numbered, whole},
		{"Accession,1,note,2,note\ng1,0.5,a,1,b\ng2,7,c,4.5,d\n", "", "[1 2] [g1 g2] [0.5 1 7 4.5]"},
		{"ID_REF,1,Detection Pval,2,Detection Pval\ng1,-214,0.9,88,0\ng2,7,0.5,40,0\n", numbered, whole},
		{"ID_REF,1,2,2\ng1,1,2,3\n", numbered, "duplicate sample names"},
		{"g1,1,A,2,P\ng2,7,A,40,P\ng3,8,A,41,P\n", "", "add a header"},
	} {
		got, _, err := read(t, c.content, c.sheet, Options{})
		if !strings.Contains(fmt.Sprint(got, err), c.want) {
			t.Errorf("%q: %s (%v), want %s", c.content, got, err, c.want)
		}
	}
}

func TestARefusalNamesTheLaterWorksheets(t *testing.T) {
	t.Parallel()
	book := excelize.NewFile()
	_, err := book.NewSheet("Data")
	err = errors.Join(err,
		book.SetSheetRow("Sheet1", "A1", &[]string{"About", "this study"}),
		book.SetSheetRow("Sheet1", "A2", &[]string{"Tissue", "skin"}),
		book.SetSheetRow("Data", "A1", &[]string{"gene", "A", "B"}))
	stored, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr, book.Close()); err != nil {
		t.Fatal(err)
	}
	path := file(t, "book.xlsx", stored.String())
	table, err := ReadTable(path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	refusals := map[string]error{}
	_, _, refusals["a matrix"] = read(t, stored.String(), "", Options{})
	_, _, refusals["a matrix with a sheet"] = read(t, stored.String(), cleanSheet, Options{})
	_, _, refusals["a sheet"] = read(t, clean, stored.String(), Options{})
	_, refusals["a table"] = table.Find("pvalue")
	for kind, err := range refusals {
		if err == nil || !strings.Contains(err.Error(), `if the data are on "Data", give --worksheet`) {
			t.Errorf("as %s: %v", kind, err)
		}
	}
	_, err = ReadAnnotation(path, Options{})
	if err == nil || !strings.Contains(err.Error(), `if the data are on "Data", move that one to the front`) {
		t.Errorf("as an annotation, for which there is no flag: %v", err)
	}
}
