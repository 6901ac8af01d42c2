package ingest

import (
	"bytes"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func TestMarksReadAsMissing(t *testing.T) {
	t.Parallel()
	type row struct {
		Gene string  `parquet:"gene"`
		A    float32 `parquet:"A"`
		B    string  `parquet:"B"`
	}
	var stored bytes.Buffer
	if err := parquet.Write(&stored, []row{{"g1", 1.5, "n.d."}, {"g2", -999.9, "40"}}); err != nil {
		t.Fatal(err)
	}
	const want = "[A B] [g1 g2] [1.5 NaN NaN 40]"
	for name, c := range map[string]struct{ content, marks, said string }{
		"zeros":           {"gene\tA\tB\ng1\t1.5\t0.0\ng2\t-0\t40\n", "0 0.00", `"0" as missing in 2 cells`},
		"decimal commas":  {"gene;A;B\ng1;1,5;0,0\ng2;0;40\n", "0.0", `"0.0" as missing in 2 cells`},
		"mark with comma": {"gene\tA\tB\ng1\t1.5\t-0.5\ng2\t-.5\t40\n", "-0,5", "in 2 cells"},
		"words":           {"gene\tA\tB\ng1\t1.5\tFiltered\ng2\t\"filtered\"\t40\n", "Filtered", "in 2 cells"},
		"under a comment": {"#gene\tA\tB\ng1\t1.5\t-\ng2\t-\t40\n", "-", "in 2 cells"},
		"infinity":        {"gene\tA\tB\ng1\t1.5\t-Inf\ng2\tNA\t40\n", "-Inf", `"-Inf" as missing in 1 cell`},
		"samples in rows": {"sample\tg1\tg2\nA\t1.5\tx\nB\t0\t40\n", "x 0", `"x" as missing in 1 cell`},
		"long":            {"gene,sample,value\ng1,A,1.5\ng1,B,x\ng2,A,0\ng2,B,40\n", "x 0", `"0" as missing in 1 cell`},
		"Parquet":         {stored.String(), "n.d. -999.9", `"-999.9" as missing in 1 cell`},
		"no such cell":    {"gene\tA\tB\ng1\t1.5\tNA\ng2\tNA\t40\n", "1e-50 4", `no value is "4"`},
	} {
		got, said, err := read(t, c.content, "", Options{Missing: strings.Fields(c.marks)})
		if got != want || !strings.Contains(said, c.said) {
			t.Errorf("%s: read %s (%v), and said %s", name, got, err, said)
		}
	}
}

func TestNumbersAreMissingInEveryFormat(t *testing.T) {
	t.Parallel()
	for name, content := range binaryFiles(t) {
		plain, _, _ := read(t, content, "", Options{})
		got, _, err := read(t, content, "", Options{Missing: []string{"1.5", "-2"}})
		want := strings.NewReplacer("[1.5 ", "[NaN ", " 1.5 ", " NaN ", "-2 ", "NaN ").Replace(plain)
		if got != want || got == plain {
			t.Errorf("%s: read %s (%v), want %s", name, got, err, want)
		}
	}
}

func TestMarksSpareNamesAndAreCountedOverAllFiles(t *testing.T) {
	t.Parallel()
	options := Options{Missing: []string{"0", "x"}}
	sheet, err := ReadSheet(file(t, "sheet", "sample\tdose\nA\t0\nB\tx\n"), options)
	if err != nil {
		t.Fatal(err)
	}
	paths := []string{file(t, "a", "gene\tA\n0\t0\nx\tx\ng\t1\n"), file(t, "b", "gene\tB\n0\t0\nx\tx\ng\t2\n")}
	for shard, want := range []string{"[A B] [0 g] [NaN NaN 1 2]", "[A B] [x] [NaN NaN]"} {
		options.Shard, options.Shards = shard+1, 2
		got, said, err := readPaths(paths, sheet, options)
		if got != want || strings.Count(said, "as missing in 2 cells") != 2 {
			t.Errorf("shard %d: read %s (%v), and said %s", shard+1, got, err, said)
		}
	}
	if doses := sheet.Columns[1].Values; doses[0] != "0" || doses[1] != "x" {
		t.Errorf("the sheet has %q", doses)
	}
}
