package ingest

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/gxpipe/gxpipe/ingest/internal/celltext"
)

func savedForms(table string) []string { return slices.Sorted(maps.Values(saved(table))) }

// FuzzTextMatrices reads delimited text in every layout, alone and joined with another file.
func FuzzTextMatrices(f *testing.F) {
	seeds := append(savedForms(clean),
		fixture(f, "matrix.tsv.zst"), fixture(f, "matrix.tsv.bz2"),
		"gene,sample,value\ng,A,1\ng,B,2\n", "Unnamed: 0,sample,g1,g2\n0,A,1,2\n1,B,3,4\n",
		"\"A\" \"B\"\n\"g1\" 1.5 -2\n", ",symbol,A,B\n7157,TP53,1,2\n672,BRCA1,3,4\n",
		"N_unmapped\t1\t2\t3\ng1\t1\t2\t3\n", "g1\t1\ng2\t2\n__ambiguous\t9\n",
		"Name\tLength\tEffectiveLength\tTPM\tNumReads\ng1\t90\t80.5\t0.1\t2.5\n",
		"gene_id\tunstranded\tstranded_first\tstranded_second\ng1\t1\t2\t3\n",
		"# featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tA.bam\tB.bam\ng\t1\t5\t9\t+\t5\t0\t7\n",
		"gene A B\ng1 9007199254740993 0.1234567890123456789\ng2 -1.7976931348623157e308 4.9e-324\n",
	)
	sheet, err := ReadSheet(file(f, "sheet", cleanSheet), Options{})
	if err != nil {
		f.Fatal(err)
	}
	other := file(f, "other", "gene\tC\ng1\t7\n")
	fuzzFile(f, seeds, func(t *testing.T, path, content string) {
		checkShards(t, path)
		for _, layout := range []Layout{"", SamplesInRows, Long} {
			checkedMatrix(t, []string{path}, sheet, Options{Layout: layout})
		}
		checkedMatrix(t, []string{path}, nil, Options{Layout: SamplesInRows})
		checkedMatrix(t, []string{other, path}, nil, Options{})
		checkNumbersAsStrconv(t, path, content)
	})
}

// checkNumbersAsStrconv makes a matrix of the decimal numbers in some text, and demands strconv's value of each.
func checkNumbersAsStrconv(t *testing.T, path, text string) {
	t.Helper()
	matrix, want := "gene\tA\tB\ng\t0.5\t0.5\n", []float64{0.5, 0.5}
	endsNumber := func(r rune) bool { return !strings.ContainsRune("0123456789.eE+-", r) }
	for cell := range strings.FieldsFuncSeq(text, endsNumber) {
		value, err := strconv.ParseFloat(cell, 64)
		if err == nil && len(want) < 200 {
			matrix += "g\t" + cell + "\t" + cell + "\n"
			want = append(want, value, value)
		}
	}
	overwrite(t, path, matrix)
	got := checkedMatrix(t, []string{path}, nil, Options{})
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if got == nil || !slices.EqualFunc(got.Values.RawMatrix().Data, want, sameBits) {
		t.Fatalf("%q is read as %v, want %v", matrix, got, want)
	}
}

// FuzzTables reads sample sheets and tables of results.
func FuzzTables(f *testing.F) {
	seeds := append(savedForms(cleanSheet),
		"sample,fastq_1,dose\nA,1,0\nA,2,0\nB,3,1\n", "design,A,B\ngroup,x,y\n", "group\nA\tx\nB\ty\n",
		"\"\",\"baseMean\",\"pvalue\"\n\"g1\",10.5,1e-3\n\"g2\",0,NA\n", "0.01\n0.5\n",
		"id;note;p\ng1;\"two\nlines, \"\"quoted\"\"\";0,5\ng2;\"a \\\"b\\\"\";1.234,5\n",
	)
	matrix := file(f, "matrix", clean)
	fuzzFile(f, seeds, func(t *testing.T, path, content string) {
		checkedTable(t, path, ReadTable)
		if sheet := checkedTable(t, path, ReadSheet); sheet != nil {
			checkedMatrix(t, []string{matrix}, sheet, Options{})
		}
		checkCellComesBack(t, path, content)
	})
}

// checkCellComesBack has encoding/csv write some text as a cell, and demands the same text again.
func checkCellComesBack(t *testing.T, path, text string) {
	t.Helper()
	isAmbiguous := func(r rune) bool { return unicode.IsControl(r) || r == '\\' } // R escapes quotes with the latter.
	cell := "a" + strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, ""), isAmbiguous), "") + "z"
	rows := [][]string{{"id", "note", "p"}, {"g1", cell, "1"}, {"g2", "plain", "2"}}
	for _, comma := range []rune{',', '\t'} {
		var written strings.Builder
		writer := csv.NewWriter(&written)
		writer.Comma = comma
		if err := writer.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		overwrite(t, path, written.String())
		table := checkedTable(t, path, ReadTable)
		if table == nil || fmt.Sprint(table.Columns) != "[{id [g1 g2]} {note ["+cell+" plain]} {p [1 2]}]" {
			t.Fatalf("%q is read as %v", written.String(), table)
		}
	}
}

// FuzzDescribedSamples reads the formats that describe their own samples: GEO's two, GCT and .cls.
func FuzzDescribedSamples(f *testing.F) {
	seeds := []string{
		geo, gds, strings.Replace(geo, "age: 4", "age:\r\n\t\"4", 1),
		"#1.2\n2\t2\nName\tDescription\tA\tB\ng1\t7\t1.5\t-2\ng2\t8\t\t40\n",
		"#1.3\n1\t2\t1\t1\nid\tn\tA\tB\ngroup\tna\tx\t-666\ng\t7\t1\t2\n",
		"2 2 1\n# x y\n0 1\n", "2 2 1\n#Tumor Normal\nnormal T\n", "#numeric\n#age\n1 2\n",
	}
	matrix := file(f, "matrix", clean)
	fuzzFile(f, seeds, func(t *testing.T, path, _ string) {
		checkShards(t, path)
		if sheet := checkedTable(t, path, ReadSheet); sheet != nil {
			checkedMatrix(t, []string{matrix}, sheet, Options{})
		}
	})
}

// FuzzAnnotation reads GTF, GFF3, tables of annotation and gene sets.
func FuzzAnnotation(f *testing.F) {
	seeds := []string{
		gencode, exonsOnly, refSeq, ensemblGFF, gencode + strings.ReplaceAll(gencode, ".4\"", ".4_PAR_Y\""),
		"tx,gene,symbol,chr,start,end,strand\nt1,g1,A,1,5,9,+\nt2,g1,A,1,6,9,-1\nt3,g2,nan,X,1,2,-\n",
		",symbol,entrez\n1,A,2\n2,B,1\n", "one\tabout\tb\ta\tb\t\r\n\r\ntwo\t\tc\r\n",
	}
	fuzzFile(f, seeds, func(t *testing.T, path, _ string) {
		annotation, err := ReadAnnotation(path, Options{})
		if accepted(t, err) {
			checkGenes(t, annotation)
			checkGenes(t, annotation.For([]string{"g1", "g2", "1", "A"}))
		}
		sets, _, err := ReadGeneSets(path, Options{})
		if !accepted(t, err) {
			return
		}
		for _, set := range sets {
			checkColumns(t, []Column{{set.Name, set.Genes}}, len(set.Genes))
			if set.Name == "" || !slices.IsSorted(set.Genes) || celltext.HasRepeats(set.Genes) || slices.Contains(set.Genes, "") {
				t.Fatalf("a set is %q", set)
			}
		}
	})
}

// checkGenes demands a possible place for each gene of an annotation.
func checkGenes(t *testing.T, annotation *Annotation) {
	t.Helper()
	for _, id := range annotation.IDs() {
		gene, _ := annotation.Find(id)
		placed := 1 <= gene.Start && gene.Start <= gene.End
		unplaced := gene.Start == 0 && gene.End == 0
		if !placed && !unplaced || !slices.Contains([]string{"", "+", "-"}, gene.Strand) {
			t.Fatalf("%q is %+v", id, gene)
		}
		checkColumns(t, []Column{{id, []string{gene.Symbol, gene.Biotype, gene.Chromosome}}}, 3)
	}
}
