package workflows

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/nullstudy"
)

// nullRun writes a study of 3,000 genes of which none changes, and returns the options that analyse it.
func nullRun(t *testing.T, layout nullstudy.Layout, law string) RunOptions {
	t.Helper()
	dir := t.TempDir()
	if err := layout.Write(dir, random.Draw(1, 0), law, 3000); err != nil {
		t.Fatal(err)
	}
	options := RunOptions{Output: Output{Dir: filepath.Join(dir, "run"), NoReport: true}}
	layout.Spec(dir).CopyGiven(&options)
	return options
}

// Each fault gets its own warning and no other's word, from a run and from shards alike.
func TestWarningsOfAssumptions(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		layout nullstudy.Layout
		law    string
		word   string
	}{
		{nullstudy.Of("groups", 20, 4), nullstudy.Unequal, "variance"},
		{nullstudy.Of("groups", 3, 3), nullstudy.Tied, "heavy tails"},
		{nullstudy.Of("counts", 8, 8), nullstudy.Depth, "depth"},
	} {
		options := nullRun(t, test.layout, test.law)
		summary, err := Run(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(summary.Warnings, func(w string) bool { return strings.Contains(w, test.word) }) {
			t.Errorf("%s: no warning has %q: %q", test.law, test.word, summary.Warnings)
		}
		for _, warning := range summary.Warnings {
			if strings.Contains(warning, "variance") != strings.HasPrefix(warning, "the typical gene has") {
				t.Errorf("%s: the word variance is misplaced in %q", test.law, warning)
			}
		}
		if sharded := warningsFromShards(t, options); !slices.Equal(sharded, summary.Warnings) {
			t.Errorf("%s: shards warn %q, and the run %q", test.law, sharded, summary.Warnings)
		}
	}
}

func warningsFromShards(t *testing.T, options RunOptions) []string {
	const count = 2
	var files []string
	for index := 1; index <= count; index++ {
		file := filepath.Join(t.TempDir(), fmt.Sprint(index, ".parquet"))
		files = append(files, file)
		_, err := Stats(t.Context(), StatsOptions{
			Input: options.Input, Design: options.Design, Processing: options.Processing,
			Shard: Shard{index, count}, Out: file,
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	decision, err := Decide(t.Context(), DecideOptions{Files: files, Output: Output{Dir: t.TempDir(), NoReport: true}})
	if err != nil {
		t.Fatal(err)
	}
	return decision.Run.Warnings
}

// Weights must not change what is said of the libraries, which are five times as large in one group.
func TestDepthIsMeasuredWithoutTheSampleWeights(t *testing.T) {
	t.Parallel()
	options := nullRun(t, nullstudy.Of("counts", 8, 8), nullstudy.Depth)
	options.SampleWeights = true
	summary, err := Run(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	fivefold := regexp.MustCompile(`are (4\.[89]|5|5\.[12]) times as large`)
	if !slices.ContainsFunc(summary.Warnings, fivefold.MatchString) {
		t.Errorf("no warning gives the ratio of 5: %q", summary.Warnings)
	}
}
