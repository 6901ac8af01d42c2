package ingest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func file(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// readPaths returns the samples, genes and values as one string, and all that the reader said.
func readPaths(paths []string, sheet *Table, opt Options) (matrix, said string, err error) {
	r, err := Open(paths, sheet, opt)
	if err != nil {
		return "", "", err
	}
	defer r.Close()
	m, err := r.ReadAll()
	if err != nil || m == nil {
		return "", "", err
	}
	return fmt.Sprint(r.Samples, m.Genes, m.Values.RawMatrix().Data), fmt.Sprint(r.Remarks, m.Annotation), nil
}

// read is like readPaths for the content of a matrix, and of a sheet unless that is empty.
func read(t testing.TB, content, sheetContent string, opt Options) (matrix, said string, err error) {
	t.Helper()
	var sheet *Table
	if sheetContent != "" {
		if sheet, err = ReadSheet(file(t, "sheet", sheetContent), opt); err != nil {
			return "", "", err
		}
	}
	return readPaths([]string{file(t, "matrix", content)}, sheet, opt)
}

const (
	clean      = "gene\tA\tB\ng1\t1.5\t-2\ng2\tNA\t40\n"
	cleanSheet = "sample\tgroup\nA\tx\nB\ty\n"
	cleanRead  = "[A B] [g1 g2] [1.5 -2 NaN 40]"
)

func gzipped(content string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(content))
	_ = z.Close()
	return b.String()
}

// saved returns a table as people and programs save it.
func saved(table string) map[string]string {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		s, _ := unicode.UTF16(order, bom).NewEncoder().String(table)
		return s
	}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(table) }
	return map[string]string{
		"clean":                 table,
		"BOM":                   "\ufeff" + table,
		"CRLF":                  replace("\n", "\r\n"),
		"CR":                    replace("\n", "\r"),
		"no last newline":       strings.TrimSpace(table),
		"UTF-16LE":              utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":              utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no BOM":        utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"commas":                replace("\t", ","),
		"semicolons":            replace("\t", ";", ".", ","),
		"decimal commas":        replace(".", ","),
		"spaces":                replace("\t", "   "),
		"stray spaces":          replace("\t", " \t\u00a0"),
		"spaces after commas":   replace("\t", ", "),
		"sep=":                  "sep=;\n" + replace("\t", ";"),
		"quoted":                `"` + strings.TrimSuffix(replace("\t", `","`, "\n", "\"\n\""), `"`),
		"quoted decimal commas": `"` + strings.TrimSuffix(replace("\t", `","`, "\n", "\"\n\"", ".", ","), `"`),
		"title":                 "My study\n\n" + table,
		"padded title":          "My study,,\n" + replace("\t", ","),
		"comments":              "# one, two\n# three\tfour\n" + table + "# end\n",
		"empty rows":            replace("\n", "\n\n\t\t\n"),
		"empty columns":         replace("\n", "\t\t\n"),
		"commented header":      "#" + table,
		"gzip":                  gzipped(table),
		"two gzip members":      gzipped(table[:9]) + gzipped(table[9:]),
	}
}

func TestOrdinaryFilesReadAsTheirCleanTwin(t *testing.T) {
	t.Parallel()
	forms := saved(clean)
	for name, content := range map[string]string{
		"R's short header": "\"A\" \"B\"\n\"g1\" 1.5 -2\n\"g2\" NA 40\n",
		"R's write.csv":    "\"\",\"A\",\"B\"\n\"g1\",1.5,-2\n\"g2\",NA,40\n",
		"row numbers":      ",gene,A,B\n1,g1,1.5,-2\n2,g2,NA,40\n",
		"ids last":         "A\tB\tgene_id\n1.5\t-2\tg1\n\t40\tg2\n",
		"annotation":       "gene\tEntrezID\tSymbol\tLength\tA\tB\ng1\t7\tX\t900\t1.5\t-2\ng2\t8\tY\t1200\tNA\t40\n",
		"notation":         "gene\tA\tB\ng1\t+15e-1\t−2\ng2\tInf\t4.0E1\n",
		"summary rows":     clean + "__no_feature\t5\t6\n",
		"GCT 1.2":          "#1.2\n2\t2\nName\tDescription\tA\tB\ng1\t7\t1.5\t-2\ng2\t8\t\t40\n",
		"GCT 1.3":          "#1.3\n2\t2\t1\t1\nid\tn\tA\tB\ngroup\tna\tx\ty\ng1\t7\t1.5\t-2\ng2\t8\tNaN\t40\n",
		"GEO":              geo,
		"samples in rows":  "sample\tg1\tg2\nA\t1.5\tNA\nB\t-2\t40\n",
		"long":             "gene,sample,value\ng1,A,1.5\ng1,B,-2\ng2,B,40\n",
		"bzip2":            fixture(t, "matrix.tsv.bz2"),
		"zstd":             fixture(t, "matrix.tsv.zst"),
	} {
		forms[name] = content
	}
	for _, missing := range []string{"NaN", "null", "#N/A", ".", "", "n/a"} {
		forms["missing as "+missing] = strings.Replace(clean, "NA", missing, 1)
	}
	for name, content := range forms {
		for _, sheet := range []string{"", cleanSheet} {
			if got, _, err := read(t, content, sheet, Options{}); got != cleanRead {
				t.Errorf("%s, with the sheet %q: %s (%v)", name, sheet, got, err)
			}
		}
	}
	sheets := saved(cleanSheet)
	sheets["R's short header"], sheets["names last"] = "group\nA\tx\nB\ty\n", "group\tid\nx\tA\ny\tB\n"
	for name, content := range sheets {
		sheet, err := ReadSheet(file(t, "sheet", content), Options{})
		if err != nil {
			t.Errorf("sheet, %s: %v", name, err)
			continue
		}
		group, err := sheet.Find("Group")
		got, _, readErr := readPaths([]string{file(t, "matrix", clean)}, sheet, Options{})
		if got != cleanRead || err != nil || fmt.Sprint(sheet.Columns[group].Values) != "[x y]" {
			t.Errorf("sheet, %s: %s, %v (%v, %v)", name, got, sheet.Columns, err, readErr)
		}
	}
}

const geo = "!Series_title\t\"A study\"\n!Sample_source_name_ch1\t\"skin\"\t\"gut\"\n" +
	"!Sample_characteristics_ch1\t\"age: 4\"\t\"sex: F\"\n" +
	"!Sample_characteristics_ch1\t\"sex: M\"\t\"\"\n!series_matrix_table_begin\n\"ID_REF\"\t\"A\"\t\"B\"\n" +
	"\"g1\"\t1.5\t-2\n\"g2\"\tnull\t40\n!series_matrix_table_end\n"

func TestReadingIsExplained(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		content, sheet string
		opt            Options
		want, says     string
	}{
		{"gene\tA\tB\n01005\t1\t2\nG\xe8ne\t3\t4\n", "", Options{}, "[A B] [01005 Gène] [1 2 3 4]", "Windows-1252"},
		{"gene\tA\n\xe3\xe5\xed\t1\n", "", Options{Encoding: "windows-1251"}, "[A] [ген] [1]", ""},
		{"gene\tA.1\tX1a\tc \tx/D.sorted.bam\tE/hits.bam\tF\ng\t1\t2\t3\t4\t5\t6\n", "s\nC\n1a\nA-1\nD\nE\n",
			Options{}, "[C 1a A-1 D E] [g] [3 2 1 4 5]", `"1a" as "X1a"`},
		{"gene\tA\tB\tC\ng\t1\t2\t3\n", cleanSheet, Options{}, "[A B] [g] [1 2]", `omits: "C"`},
		{"gene\t1\t2\ng\t5\t6\n", "n,sample\n1,2\n2,1\n", Options{}, "[2 1] [g] [6 5]", ""},
		{"\tx\ty\tz\ngene\tA\tB\tC\ng\t1\t2\t3\n", "s\nA\nB\nC\n", Options{}, "[A B C] [g] [1 2 3]", "skipped 1 line"},
		{"gene\tA\tB\ng1\t-Inf\t1e999\n", "", Options{}, "[A B] [g1] [NaN NaN]", "2 infinite values"},
		{"gene\tA\tB\ng1\t1,234\t12\n", "", Options{Decimal: "point"}, "[A B] [g1] [1234 12]", ""},
		{"gene;A;B\ng1;1.234,5;7,125\n", "", Options{}, "[A B] [g1] [1234.5 7.125]", "decimal commas"},
		{"gene\tsize\tA\tB\tC\ng1\t1500\t0.1\t0.2\t0.3\ng2\t900\t0.4\t0.5\t0.6\n", "", Options{},
			"[A B C] [g1 g2] [0.1 0.2 0.3 0.4 0.5 0.6]", `"size" for annotation`},
		{"gene\tsize\tA\ng1\t3\t4\n", "", Options{NotSamples: []string{"size"}}, "[A] [g1] [4]", ""},
		{"gene,note,A\ng1,\"two\nlines, \"\"quoted\"\"\",1\ng2,5\" end,2\n", "", Options{}, "[A] [g1 g2] [1 2]",
			"two\nlines, \"quoted\" 5\" end"},
		{"# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tb/A.bam\tb/B.bam\n" +
			"g\t1\t5\t9\t+\t5\t0\t7\n", cleanSheet, Options{}, "[A B] [g] [0 7]", ""},
		{"id\tg1\tg2\nA\t1\t2\n", "", Options{Layout: SamplesInRows}, "[A] [g1 g2] [1 2]", "rows are samples"},
		{"probe,who,raw,norm\ng,A,1,2\ng,B,3,4\nh,A,5,6\nh,B,7,8\n", cleanSheet, Options{ValueColumn: "norm"},
			"[A B] [g h] [2 4 6 8]", "a long table"},
		{fixture(t, "openpyxl.xlsx"), "", Options{}, "[A B] [01005 1-Mar] [1.23456789 NaN -2 3e-07]", "--worksheet"},
	} {
		if got, said, err := read(t, c.content, c.sheet, c.opt); got != c.want || !strings.Contains(said, c.says) {
			t.Errorf("%.60q: %s, saying %s (%v); want %s, saying %s", c.content, got, said, err, c.want, c.says)
		}
	}
}

func TestBadFilesAreRefusedWithTheirCause(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ content, sheet, want string }{
		{"", "", "empty"},
		{"gene\tA\n", "", "no rows"},
		{clean + "g3\t1\tlow\n", cleanSheet, `line 4, column "B": "low" is not a number`},
		{clean + "g3\t1\t0x1p4\n", "", "not a number"},
		{clean + "g3\t1", "", "line 4 has 2 fields"},
		{clean + "g3\t1\t2\t3\n", "", "line 4 has 4 fields"},
		{clean + clean, "", "repeats the header"},
		{clean + "\"g3\t1\t2\ng4\"\t3\t4\n", "", "quotation mark"},
		{clean + "g3\t1,5\t2.5\n", "", "decimal mark"},
		{"gene\tA\tB\ng1\t1,234\t12\n", "", "--decimal"},
		{"gene\tA\tA\ng\t1\t2\n", "", `duplicate sample names: "A"`},
		{clean, cleanSheet + "A\ty\n", `duplicate sample names: "A"`},
		{"gene\tA\tC\ng\t1\t2\n", cleanSheet, "only: \"B\"\n  In the matrix only: \"C\""},
		{"gene\ta-1\ta+1\ng\t1\t2\n", "s\na.1\n", `only: "a.1"`},
		{clean, "first\tsecond\nA\tB\nB\tA\n", "--sample-column"},
		{"A\tB\t\ng1\t1\t2\ng2\t3\t4\n", "", "no name"},
		{"g1\t1.5\t2.5\ng2\t3.5\t4.5\n", "", "add a header"},
		{"gene,sample,value\ng,A,1\ng,A,2\n", "", "two values"},
		{"#1.2\n2000000000\t2\nName\tDescription\tA\tB\ng\t\t1\t2\n", "", "promises 2,000,000,000 rows"},
		{strings.TrimSuffix(geo, "!series_matrix_table_end\n"), "", "truncated"},
		{strings.Split(geo, `"g1"`)[0] + "!series_matrix_table_end\n", "", "supplementary files"},
		{gzipped(clean)[:30], "", "damaged or truncated"},
		{gzipped(clean)[:len(gzipped(clean))-3], "", "damaged or truncated"},
		{gzipped("gene" + strings.Repeat("\t", 3_000_000) + "A\n"), "", "limit"},
		{"gene\tA\ng\x00\t1\n", "", "NUL"},
		{"\x89HDF\r\n", "", "HDF5"},
		{clean, "3 2 1\n# x y\n0 0 1\n", "by position"},
		{clean, "2 2 1\n# x y\n1 0\n", "--class-order"},
	} {
		_, _, err := read(t, c.content, c.sheet, Options{})
		if !refusal.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want a refusal with %q", c.content, err, c.want)
		}
	}
}

func TestSheetsOfOtherFormats(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		content string
		opt     Options
		want    string
	}{
		{geo, Options{}, "[{sample [A B]} {source_name_ch1 [skin gut]} {age [4 ]} {sex [M F]}]"},
		{"3 2 1\n# ALL AML\n0 1 1\n", Options{}, "[{class [ALL AML AML]}]"},
		{"3 2 1\n#ALL AML\nAML ALL AML\n", Options{}, "[{class [AML ALL AML]}]"},
		{"2 2 1\n# x y\n1 0\n", Options{ClassOrder: "number"}, "[{class [y x]}]"},
		{"2 2 1\n# x y\n1 0\n", Options{ClassOrder: "appearance"}, "[{class [x y]}]"},
		{"sample,fastq_1,dose\nA,a1.fq,0\nA,a2.fq,0\nB,b.fq,1\n", Options{}, "[{sample [A B]} {dose [0 1]}]"},
		{fixture(t, "openpyxl.xlsx"), Options{Worksheet: "Samples"}, "[{sample [B A]} {dose [1 0]}]"},
	} {
		sheet, err := ReadSheet(file(t, "sheet", c.content), c.opt)
		if err != nil || fmt.Sprint(sheet.Columns) != c.want {
			t.Errorf("%.40q: %v (%v), want %s", c.content, sheet, err, c.want)
		}
	}
}

func TestFilesOfOneSampleAreJoinedByID(t *testing.T) {
	t.Parallel()
	star := func(counts string) string { return "N_unmapped\t9\t9\t9\nN_noFeature\t9\t9\t9\n" + counts }
	salmon := "Name\tLength\tEffectiveLength\tTPM\tNumReads\n"
	for _, c := range []struct {
		files [4]string
		opt   Options
		want  string
	}{
		{[4]string{"B.counts.txt", "g1\t1\ng2\t2\n__ambiguous\t9\n", "A.counts.txt", "g2\t4\ng3\t5\n"}, Options{},
			"[A B] [g1 g2 g3] [NaN 1 4 2 5 NaN]"},
		{[4]string{"A.tsv", "g1\tdnaA\t1\n__no_feature\t\t9\n", "B.tsv", "g1\tdnaA\t2\n__no_feature\t\t9\n"},
			Options{}, "[A B] [g1] [1 2]"},
		{[4]string{"AReadsPerGene.out.tab", star("g\t1\t2\t3\n"), "B_ReadsPerGene.out.tab", star("g\t4\t5\t6\n")},
			Options{Strand: "reverse"}, "[A B] [g] [3 6]"},
		{[4]string{"A.sf", salmon + "g\t90\t80.5\t0.1\t2.5\n", "B.sf", salmon + "g\t90\t80.5\t0.2\t7\n"}, Options{},
			"[A B] [g] [2.5 7]"},
	} {
		sheet, err := ReadSheet(file(t, "sheet", cleanSheet), Options{})
		paths := []string{file(t, c.files[0], c.files[1]), file(t, c.files[2], c.files[3])}
		got, _, readErr := readPaths(paths, sheet, c.opt)
		if got != c.want {
			t.Errorf("%s: %s (%v, %v), want %s", c.files[0], got, err, readErr, c.want)
		}
	}
}

// The buffers of earlier batches serve later ones, in the whole file and in a shard.
func TestLongTextKeepsEveryRow(t *testing.T) {
	t.Parallel()
	const genes = 40_000
	padding := strings.Repeat("x", 100)
	var content strings.Builder
	content.WriteString("gene\tdescription\tA\tB\n")
	for gene := range genes {
		number := strconv.Itoa(gene)
		content.WriteString("g" + number + "\t" + padding[:gene%100+1] + "\t" + number + ".5\t-" + number + "\n")
	}
	path := file(t, "matrix", content.String())
	for _, shards := range []int{1, 2} {
		reader, err := Open([]string{path}, nil, Options{Shard: 1, Shards: shards})
		if err != nil {
			t.Fatal(err)
		}
		matrix, err := reader.ReadAll()
		if err != nil || len(matrix.Genes) != genes/shards {
			t.Fatal(err)
		}
		for i, row := range matrix.Rows {
			sameText := matrix.Genes[i] == "g"+strconv.Itoa(row) && matrix.Annotation[0].Values[i] == padding[:row%100+1]
			values := matrix.Values.RawRowView(i)
			if !sameText || !sameValue(values[0], float64(row)+0.5) || !sameValue(values[1], -float64(row)) {
				t.Fatalf("row %d is read as %s %v", row, matrix.Genes[i], values)
			}
		}
	}
}
