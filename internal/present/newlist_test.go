package present

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store"
)

// A procedure that only this test has. It stands for the next one that somebody writes.
var unadjusted = &selection.Procedure{
	Name:      "plain-p",
	Title:     "plain",
	Source:    "Fisher 1925",
	ErrorRate: selection.FWER,
	Assumes:   []selection.Assumption{selection.NormalErrors},
	Select: func(_ context.Context, in *selection.Input) (*selection.List, error) {
		adjusted := in.AdjustWithinContrasts(slices.Clone[[]float64])
		return &selection.List{Directions: in.CallWhere(adjusted), Adjusted: adjusted}, nil
	},
}

// It changes selection.Procedures, so it cannot run in parallel.
func TestANewListIsPickedUpEverywhere(t *testing.T) {
	usual := selection.Procedures
	selection.Procedures = append(slices.Clone(usual), unadjusted)
	t.Cleanup(func() { selection.Procedures = usual })

	const guarantee = "In each contrast, the chance of any false call is at most 5%."
	const assumes = " It assumes normal errors; and that the samples are on one level already."
	run := runTwins(t, spec.New())
	dir := writeFiles(t, run)
	for name, want := range map[string]string{
		"contrasts.tsv":                       "\tp_plain_p\tplain_p_direction\n",
		"calls.tsv":                           "\tplain-p\tup\t",
		"lists/plain-p/ill_vs_healthy.up.txt": "\n",
		"report.html":                         guarantee + assumes,
		"gxpipe_mqc.json":                     "plain-p down",
	} {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if !bytes.Contains(content, []byte(want)) {
			t.Errorf("%s lacks %q (%v)", name, want, err)
		}
	}
	methods := run.Methods()
	if !strings.HasSuffix(methods, "plain procedure (Fisher 1925). "+guarantee) {
		t.Errorf("the methods paragraph is %q", methods)
	}
}

// runTwins analyses the twins with no draws, and with some options of the output.
func runTwins(t *testing.T, output *spec.Spec) *Run {
	t.Helper()
	files := output.With("matrix", []string{"../../testdata/twins/expression.tsv"}).
		With("samples", "../../testdata/twins/samples.tsv")
	asked := files.With("group", "status").With("reference", "healthy").With("pair", "family").With("draws", 0)
	data, err := dataset.Open(t.Context(), asked, dataset.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	defer data.Close()
	result, err := analysis.Run(t.Context(), data, asked)
	if err != nil {
		t.Fatal(err)
	}
	return (*Run)(result)
}

// writeFiles returns the folder to which it has written a run's files.
func writeFiles(t *testing.T, run *Run) string {
	t.Helper()
	dir := t.TempDir()
	manifest := func([]string) any { return map[string]string{"program": "gxpipe"} }
	if err := store.Write(t.Context(), dir, store.Result{Files: run.Files(), Manifest: manifest}); err != nil {
		t.Fatal(err)
	}
	return dir
}
