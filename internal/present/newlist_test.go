package present

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/quality"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/internal/store"
	"github.com/gxpipe/gxpipe/stats"
)

// A procedure that only this test has. It stands for the next one that somebody writes.
var unadjusted = &selection.Procedure{
	Description: selection.Description{Name: "plain-p", Title: "plain", Source: "Fisher 1925", Assumes: "a single test"},
	Select: func(_ context.Context, in *selection.Input) (*selection.List, error) {
		adjusted := in.AdjustWithinContrasts(slices.Clone[[]float64])
		return &selection.List{
			Directions: in.CallWhere(adjusted),
			Adjusted:   adjusted,
			Guarantee:  "It promises little.",
		}, nil
	},
}

func TestANewListIsPickedUpEverywhere(t *testing.T) {
	usual := selection.Procedures
	selection.Procedures = append(slices.Clone(usual), unadjusted)
	t.Cleanup(func() { selection.Procedures = usual })

	dir := t.TempDir()
	options := Options{Report: true}
	run := runTwins(t, options)
	manifest := func([]string) any { return map[string]string{"program": "gxpipe"} }
	if err := store.Write(t.Context(), dir, store.Result{Files: run.Files(run.Account(), options), Manifest: manifest}); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"contrasts.tsv":                       "\tp_plain_p\tplain_p_direction\n",
		"calls.tsv":                           "\tplain-p\tup\t",
		"lists/plain-p/ill_vs_healthy.up.txt": "\n",
		"report.html":                         "It promises little. It assumes a single test; and that the samples are on one level already.",
		"gxpipe_mqc.json":                     "plain-p down",
	} {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if !bytes.Contains(content, []byte(want)) {
			t.Errorf("%s lacks %q (%v)", name, want, err)
		}
	}
	methods := run.Account().Methods
	if !strings.HasSuffix(methods, "plain procedure (Fisher 1925). It promises little.") {
		t.Errorf("the methods paragraph is %q", methods)
	}
}

func runTwins(t *testing.T, options Options) *Run {
	t.Helper()
	opened, err := study.Open(
		study.Files{Matrix: []string{"../../testdata/twins/expression.tsv"}, Sheet: "../../testdata/twins/samples.tsv"},
		study.Request{Group: "status", Reference: "healthy", Pair: "family"},
	)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	rules := selection.Rules{
		Alpha: 0.05, K: 10, Screen: choices.Dunnett, Within: choices.Dunnett, FDR: choices.BH, Order: choices.M2,
		Tests: stats.Options{Test: stats.T, Variance: stats.Pooled},
	}
	keep := slices.Concat(rules.Needs().Quotas, options.Quotas(opened.Design))
	gathered, err := evidence.Gather(t.Context(), opened, evidence.Recipe{Tests: rules.Tests, Keep: keep})
	if err != nil {
		t.Fatal(err)
	}
	results, err := selection.Select(t.Context(), gathered, rules, nil)
	if err != nil {
		t.Fatal(err)
	}
	run := &Run{
		Knowledge: new(study.Knowledge),
		Labels:    study.NewLabels(gathered.Genes, "", nil),
		Results:   results,
		Findings:  new(quality.Findings),
	}
	if err := run.ReadValues(t.Context(), options); err != nil {
		t.Fatal(err)
	}
	return run
}
