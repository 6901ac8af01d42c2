package workflows_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/workflows"
)

func write(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func decide(t *testing.T, content []byte) (genes string, err error) {
	t.Helper()
	out := t.TempDir()
	opt := workflows.DecideOptions{
		Files:  []string{write(t, "fits.parquet", content)},
		Output: workflows.Output{Dir: out, NoReport: true},
	}
	if _, err := workflows.Decide(t.Context(), opt); err != nil {
		return "", err
	}
	table, err := os.ReadFile(filepath.Join(out, "genes.tsv"))
	return string(table), err
}

func TestANewerFormatIsRefusedByName(t *testing.T) {
	t.Parallel()
	var b bytes.Buffer
	if err := parquet.Write(&b, []fitfile.Row{{}}, parquet.KeyValueMetadata("gxpipe.format_version", "99")); err != nil {
		t.Fatal(err)
	}
	_, err := decide(t, b.Bytes())
	if !workflows.IsRefusal(err) || !strings.Contains(err.Error(), "fits.parquet: it has format version 99") {
		t.Errorf("got %v", err)
	}
}

func TestADamagedShardIsRefusedOrHarmless(t *testing.T) {
	t.Parallel()
	content, err := os.ReadFile("../testdata/stored/v1-stats.parquet")
	if err != nil {
		t.Fatal(err)
	}
	want, err := decide(t, content)
	if err != nil {
		t.Fatal(err)
	}
	for at := 0; at < len(content); at += 151 {
		damaged := slices.Clone(content)
		damaged[at] ^= 0x15
		if got, err := decide(t, damaged); !workflows.IsRefusal(err) && got != want {
			t.Errorf("a change at byte %d gives other results, or the error %v", at, err)
		}
	}
}

// The calibration at a new k needs more genes' values than a file may have kept.
func TestDecideSaysWhenItNeedsStatsAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	study := workflows.SimulateOptions{Parameters: map[string]string{"genes": "5200"}, Out: dir}
	run, err := workflows.SimulateData(t.Context(), study)
	if err != nil {
		t.Fatal(err)
	}
	fits := filepath.Join(dir, "fits.parquet")
	first := workflows.StatsOptions{Input: run.Input, Design: run.Design, Out: fits}
	if _, err := workflows.Stats(t.Context(), first); err != nil {
		t.Fatal(err)
	}
	last := workflows.DecideOptions{Files: []string{fits}, Analysis: workflows.Analysis{K: 400}, Output: run.Output}
	_, err = workflows.Decide(t.Context(), last)
	if !workflows.IsRefusal(err) || !strings.Contains(err.Error(), "run gxpipe stats with them first") {
		t.Errorf("got %v", err)
	}
}
