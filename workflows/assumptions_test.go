package workflows

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/random"
)

// Each fault gets its own warning and no other's word, from a run and from shards alike.
func TestWarningsOfAssumptions(t *testing.T) {
	for _, test := range []struct {
		layout layout
		law    string
		word   string
	}{
		{layout{"groups", []int{20, 4}}, unequalLaw, "variance"},
		{layout{"groups", []int{3, 3}}, tiedLaw, "heavy tails"},
		{layout{"counts", []int{8, 8}}, depthLaw, "depth"},
	} {
		t.Chdir(t.TempDir())
		for name, content := range map[string][]byte{
			"m.tsv": test.layout.nullMatrix(random.Draw(1, 0), test.law, 3000),
			"s.tsv": []byte(test.layout.sheet()),
		} {
			if err := os.WriteFile(name, content, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		options := RunOptions{
			Input:      Input{Matrix: []string{"m.tsv"}, Samples: "s.tsv"},
			Design:     test.layout.design(),
			Processing: Processing{Counts: test.law == depthLaw},
			Output:     Output{Dir: "run", NoReport: true},
		}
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
	decision, err := Decide(t.Context(), DecideOptions{Files: files, Output: Output{Dir: "decided", NoReport: true}})
	if err != nil {
		t.Fatal(err)
	}
	return decision.Run.Warnings
}

// Weights must not change what is said of the libraries, which are five times as large in one group.
func TestDepthIsMeasuredWithoutTheSampleWeights(t *testing.T) {
	t.Chdir(t.TempDir())
	counts := layout{"counts", []int{8, 8}}
	err := errors.Join(
		os.WriteFile("m.tsv", counts.nullMatrix(random.Draw(1, 0), depthLaw, 3000), 0o600),
		os.WriteFile("s.tsv", []byte(counts.sheet()), 0o600),
	)
	if err != nil {
		t.Fatal(err)
	}
	design := counts.design()
	design.SampleWeights = true
	summary, err := Run(t.Context(), RunOptions{
		Input:      Input{Matrix: []string{"m.tsv"}, Samples: "s.tsv"},
		Design:     design,
		Processing: Processing{Counts: true},
		Output:     Output{Dir: "run", NoReport: true},
	})
	if err != nil {
		t.Fatal(err)
	}
	fivefold := regexp.MustCompile(`are (4\.[89]|5|5\.[12]) times as large`)
	if !slices.ContainsFunc(summary.Warnings, fivefold.MatchString) {
		t.Errorf("no warning gives the ratio of 5: %q", summary.Warnings)
	}
}
