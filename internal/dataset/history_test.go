package dataset

import (
	"bytes"
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

// testdata/script/normalized.txt has the stages at work.

// normalized writes a file whose record says that some flags were applied to another. Its values stay as they were.
func normalized(t *testing.T, path, flags string) string {
	t.Helper()
	s := spectest.Typed(t, flags)
	d := opened(t, s, path)
	genes, err := d.All(t.Context())
	applied, restErr := d.History.Remaining(s)
	if err := cmp.Or(err, restErr); err != nil {
		t.Fatal(err)
	}
	id := export.Strings(cmp.Or(s.ID, "gene"), genes.Genes)
	table := &export.Table{Rows: len(genes.Genes), Columns: []export.Column{id}}
	for sample, name := range d.Samples {
		table.Columns = append(table.Columns, export.Exact(name, func(row int) float64 { return genes.Values.At(row, sample) }))
	}
	var content bytes.Buffer
	recordErr := d.Record(table, applied, Outcome{}, []string{"a warning"})
	_, err = table.Write(&content, export.Parquet)
	if err := cmp.Or(recordErr, err); err != nil {
		t.Fatal(err)
	}
	return written(t, filepath.Join(t.TempDir(), "normalized.parquet"), content.String())
}

const (
	firstHalf  = "gene\ts1\ts2\ng1\t1\t2\ng2\t3\t0\n"
	secondHalf = "gene\ts3\ts4\ng1\t5\t6\ng2\t7\t0\n"
)

// leftToDo spells the steps of some flags that are still to be done to some files, or else gives the refusal.
func leftToDo(t *testing.T, flags string, paths ...string) string {
	t.Helper()
	s := spectest.Typed(t, flags).With("matrix", paths)
	h, err := readHistory(s)
	if err == nil {
		s, err = h.Remaining(s)
	}
	if err != nil {
		if !refusal.Is(err) {
			t.Fatal(err)
		}
		return "refused: " + err.Error()
	}
	return strings.Join(spec.New().Then(s, spec.Preparing).Arguments(), " ")
}

func matches(got, want string) bool {
	cause, isRefusal := strings.CutPrefix(want, "refused: ")
	return got == want || isRefusal && strings.HasPrefix(got, "refused: ") && strings.Contains(got, cause)
}

func TestRest(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ done, wanted, want string }{ // A semicolon parts the goes of gxpipe normalize.
		{"--transform log2 --offset 1 --missing 0", "--transform log2 --offset 1 --missing 0", ""},
		{"--transform log2", "--transform log2 --normalize median", "--normalize median"},
		{"--normalize median", "--normalize quantile", "--normalize quantile"},
		{"--normalize median", "--transform log2 --normalize median", "--transform log2 --normalize median"},
		{"--transform log2;--normalize median", "--transform log2 --normalize median", ""},
		{"--normalize median;--transform log2", "--transform log2 --normalize median", "--normalize median"},
		{"--missing 0;--missing 1", "--missing 0 --missing 1 --missing 2", "--missing 2"},
		{"--merge-duplicates sum", "--merge-duplicates sum --counts", "--counts"},
		{"--merge-duplicates sum", "--merge-duplicates sum --id symbol", "--merge-duplicates sum"},
		{"--counts", "--counts", "refused: log2 CPM"},
		{"--normalize median", "--counts", "refused: applied --normalize median, so it is too late for --counts"},
		{"--transform log2 --offset 1", "--transform log2", "refused: --offset 1, so it is too late for --transform log2;"},
		{"--transform log2", "--merge-duplicates sum", "refused: too late for --merge-duplicates sum"},
		{"--merge-duplicates sum", "--merge-duplicates mean", "refused: too late for --merge-duplicates mean"},
		{"--transform log2", "--missing 0", "refused: a new value of --missing"},
		{"", "--strand reverse", "refused: chosen the strand"},
		{"", "--transcripts genes.gtf", "refused: --transcripts"},
	} {
		path := newFile(t, firstHalf)
		for flags := range strings.SplitSeq(c.done, ";") {
			path = normalized(t, path, flags)
		}
		if got := leftToDo(t, c.wanted, path); !matches(got, c.want) {
			t.Errorf("%q, then %q: got %q, want %q", c.done, c.wanted, got, c.want)
		}
	}
}

func TestAnExcludedSampleStaysOutWithTheOriginalSheet(t *testing.T) {
	t.Parallel()
	samples := "--samples " + newFile(t, "sample\tgroup\ns1\ta\ns2\tb\n")
	path := normalized(t, newFile(t, firstHalf), samples+" --exclude s2")
	for _, flags := range []string{samples, samples + " --exclude s2", "--exclude s2", ""} {
		d := opened(t, spectest.Typed(t, flags), path)
		if !slices.Equal(d.Samples, []string{"s1"}) || !slices.Equal(d.Excluded, []string{"s2"}) {
			t.Errorf("%q: the samples are %v, without %v", flags, d.Samples, d.Excluded)
		}
	}
}

func TestJoinedFiles(t *testing.T) {
	t.Parallel()
	const both = "--transform log2 --normalize median"
	for _, c := range []struct{ first, second, wanted, want string }{ // "raw" is a file with no record.
		{both, both, both, "--normalize median"},
		{"raw", "raw", both, both},
		{"", "raw", both, both},
		{both, "raw", "", ""},
		{both, "raw", both, "refused: one scale"},
		{"raw", both, both, "refused: one scale"},
		{both, both + " --offset 1", "", "refused: one scale"},
		{"--counts", "--counts", "--counts", "refused: log2 CPM"},
		// A step is done only if every file has had it.
		{"", "--merge-duplicates sum", "--merge-duplicates sum", "--merge-duplicates sum"},
		{"--merge-duplicates sum", "", "--merge-duplicates sum", "--merge-duplicates sum"},
	} {
		paths := []string{newFile(t, firstHalf), newFile(t, secondHalf)}
		for i, flags := range []string{c.first, c.second} {
			if flags != "raw" {
				paths[i] = normalized(t, paths[i], flags)
			}
		}
		if got := leftToDo(t, c.wanted, paths...); !matches(got, c.want) {
			t.Errorf("%q and %q, then %q: got %q, want %q", c.first, c.second, c.wanted, got, c.want)
		}
	}
}

func TestJoinedFilesAreReadAsTheirOriginalsWouldBe(t *testing.T) {
	t.Parallel()
	zeros, gaps := []float64{1, 2, 5, 6, 3, 0, 7, 0}, []float64{1, 2, 5, 6, 3, math.NaN(), 7, math.NaN()}
	for name, c := range map[string]struct {
		first, secondText, second, wanted string
		want                              []float64
	}{
		"alike":                  {"--missing 0", secondHalf, "--missing 0", "--missing 0", gaps},
		"only one had --missing": {"--missing 0", secondHalf, "", "--missing 0", gaps},
		"other names for the id": {"", "probe" + secondHalf[4:], "--id probe", "", zeros},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			first, second := normalized(t, newFile(t, firstHalf), c.first), normalized(t, newFile(t, c.secondText), c.second)
			got, err := readAndSpoil(t, opened(t, spectest.Typed(t, c.wanted), first, second))
			if err != nil || !approx.Slices(got, c.want, 0) {
				t.Errorf("got %v, want %v; %v", got, c.want, err)
			}
		})
	}
}

func withRecord(t *testing.T, record, writer string) string {
	t.Helper()
	type row struct {
		Gene  string
		Value float64
	}
	path := filepath.Join(t.TempDir(), "normalized.parquet")
	metadata := parquet.KeyValueMetadata("gxpipe.normalized", record)
	if err := parquet.WriteFile(path, []row{{"g1", 1}}, metadata, parquet.CreatedBy(writer, "1", "")); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestARecordThatAnotherProgramCopiedIsUsedAndMarked(t *testing.T) {
	t.Parallel()
	const record = `{"options": {"transform": "log2", "replicates": "summed"}, "id_column": "Gene", "warnings": ["old"]}`
	for writer, isRewritten := range map[string]bool{"gxpipe": false, "parquet-cpp-arrow": true} {
		path := withRecord(t, record, writer)
		if left := leftToDo(t, "--transform log2", path); left != "" {
			t.Errorf("%s: %q is left to do", writer, left)
		}
		d := opened(t, spec.New(), path)
		h := d.History
		if h.Rewritten != isRewritten || h.Replicates != Summed || !slices.Contains(d.Remarks().Warnings, "old") {
			t.Errorf("%s: the history is %+v", writer, h)
		}
	}
}

func TestADamagedRecordIsRefused(t *testing.T) {
	t.Parallel()
	for _, record := range []string{
		`{"options": `,
		`{"options": {"offset": "one"}}`,
		`{"options": {}, "sheet": [{"name": "a", "values": ["1"]}, {"name": "b", "values": []}]}`,
	} {
		if got := leftToDo(t, "", withRecord(t, record, "gxpipe")); !matches(got, "refused: is damaged") {
			t.Errorf("%s: got %q", record, got)
		}
	}
}
