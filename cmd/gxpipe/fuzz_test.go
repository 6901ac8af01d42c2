package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/bound"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
)

// FuzzTypedFiles reads the files that people type: options, contrasts, lists of genes, and p-values for stream.
func FuzzTypedFiles(f *testing.F) {
	for _, seed := range []string{
		"matrix: [a.tsv, b.tsv]\ngroup: tissue\nlevels:\n  - no\n  - 01\ncounts: yes\nk: 5\nreference: &r null\n",
		"id,variable,reference,target,blocking\nb,size,x,y,batch;sex\nc,size,z,w,\nd,size,y,z,\n",
		"id;formula;make_contrasts_str;exclude_samples_col\nup;~ size * batch;sizesmall - sizelarge;NA\n",
		"contrasts:\n  - &first\n    id: k\n    comparison: [type, 01, null]\n    blocking_factors: [a, b]\n" +
			"  - <<: *first\n    id: l\n  - id: m\n    formula: \"~ a + b\"\n    make_contrasts_str: >\n      ax\n",
		"\"\",\"x\"\r\n\"1\",\"TP53\"\r\n\"2\",\"G\xe8ne\"\r\n", "\xff\xfe0\x00.\x005\x00\n\x00",
		"id p sign\ng1 0.001 -2\n# remark\ng2\tNA\t1\ng3,1e-9,3\n",
	} {
		f.Add([]byte(seed))
	}
	app, path := newApp(), filepath.Join(f.TempDir(), "typed")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		configured := &line{command: app.Command("run"), flags: []setting{{"config", path}, {"group", "typed"}}}
		if accepted(t, configured.addConfig(app)) {
			checkText(t, configured.args())
			if group, _ := configured.value("group"); group != "typed" {
				t.Errorf("the file's group %q overrides the command line's", group)
			}
		}
		families, err := readFamilies(path)
		if accepted(t, err) {
			ids := slices.Concat(families...)
			checkText(t, ids)
			if len(ids) == 0 || slices.Contains(ids, "") || len(names.Repeated(ids)) > 0 {
				t.Errorf("the contrasts are %q", families)
			}
		}
		genes := &ingest.Table{Columns: []ingest.Column{{Name: "gene", Values: []string{}}, {Name: "status", Values: []string{}}}}
		lists, err := bound.ReadLists([]string{path}, genes, new(remarks.Log))
		if accepted(t, err) {
			checkText(t, lists[0].Entries)
		}
		checkStream(t, content)
	})
}

func readFamilies(path string) ([][]string, error) {
	asked := spec.New().With("contrasts", path)
	table, err := dataset.ReadContrasts(asked)
	if err != nil {
		return nil, err
	}
	return study.Families(table, asked)
}

// accepted reports whether there is no error. Any error must be a refusal.
func accepted(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && !refusal.Is(err) {
		t.Fatalf("%v is no refusal", err)
	}
	return err == nil
}

func checkText(t *testing.T, texts []string) {
	t.Helper()
	if !utf8.ValidString(strings.Join(texts, "\n")) {
		t.Errorf("%q is not UTF-8", texts)
	}
}

// checkStream demands a line for each test, and as many fields in each line as in the first.
func checkStream(t *testing.T, content []byte) {
	t.Helper()
	var answers strings.Builder
	options := adjust.StreamOptions{Options: adjust.Options{Method: "fallback"}, Tests: 100}
	result, err := adjust.Stream(t.Context(), options, bytes.NewReader(content), &answers)
	if !accepted(t, err) {
		return
	}
	lines := slices.Collect(strings.Lines(answers.String()))
	checkText(t, lines)
	isRagged := func(answer string) bool { return strings.Count(answer, "\t") != strings.Count(lines[0], "\t") }
	if len(lines) < result.Tests || slices.ContainsFunc(lines, isRagged) {
		t.Errorf("%d tests are answered with %q", result.Tests, lines)
	}
}
