package workflows_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/workflows"
)

func ExampleRun() {
	out, err := os.MkdirTemp("", "results")
	if err != nil {
		log.Fatal(err)
	}
	summary, err := workflows.Run(context.Background(), workflows.RunOptions{
		Input:  workflows.Input{Matrix: []string{"../testdata/twins/expression.tsv"}, Samples: "../testdata/twins/samples.tsv"},
		Design: workflows.Design{Group: "status", Reference: "healthy", Pair: "family"},
		Output: workflows.Output{Dir: out},
	})
	if err := errors.Join(err, os.RemoveAll(out)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Design.Description, "Tested:", summary.M)
	// Output: Compared ill (n = 8) with healthy (n = 8), paired by family (8 pairs). Tested: 400
}

func write(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func column(t *testing.T, path, name string) []string {
	t.Helper()
	table, err := ingest.ReadTable(path, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return table.Columns[slices.Index(table.Names(), name)].Values
}

func TestStreamEqualsBatch(t *testing.T) {
	for trial := range 20 {
		rng, table, tests := random.Draw(1, trial), "id\tp\tsign\tw\n", 0
		const weights = 32 // A power of two, so that scaling them changes nothing.
		for tests < weights {
			p := math.Pow(rng.Float64(), float64(1+2*(weights-tests)*(trial%2)+rng.IntN(9)))
			if rng.IntN(10) == 0 {
				p = math.NaN()
			} else {
				tests++
			}
			table += fmt.Sprintf("g\t%v\t%.2f\t%v\n", p, rng.NormFloat64(), (0.5+float64(tests%2))/weights)
		}
		in := write(t, "p.tsv", []byte(table))
		for _, method := range catalog.Methods {
			for _, dependence := range []ordering.Dependence{"", ordering.Positive, ordering.Any} {
				if _, has := method.Forms[dependence]; method.Walk == nil || !has && dependence != "" {
					continue
				}
				tuning := workflows.Tuning{Dependence: dependence}
				if method.Name == "fallback" || method.Uses("weights") && dependence != "" {
					tuning.Weights = "w"
				}
				var streamed bytes.Buffer
				_, streamErr := workflows.Stream(t.Context(), workflows.StreamOptions{Method: method.Name, Tests: tests, P: "p", Sign: "sign", Tuning: tuning}, strings.NewReader(table), &streamed)
				out := in + ".adjusted"
				if _, err := workflows.Adjust(t.Context(), workflows.AdjustOptions{Table: in, Method: method.Name, Tuning: tuning, Out: out}); err != nil || streamErr != nil {
					t.Fatal(err, streamErr)
				}
				if got, want := column(t, write(t, "streamed", streamed.Bytes()), "direction"), column(t, out, "direction"); !slices.Equal(got, want) {
					t.Errorf("%s %s: stream gives %v, and adjust %v", method.Name, dependence, got, want)
				}
			}
		}
	}
}

func decide(t *testing.T, content []byte) (genes string, err error) {
	t.Helper()
	out := t.TempDir()
	if _, err := workflows.Decide(t.Context(), workflows.DecideOptions{Files: []string{write(t, "fits.parquet", content)}, Output: workflows.Output{Dir: out, NoReport: true}}); err != nil {
		return "", err
	}
	table, err := os.ReadFile(filepath.Join(out, "genes.tsv"))
	return string(table), err
}

func TestANewerFormatIsRefusedByName(t *testing.T) {
	var b bytes.Buffer
	if err := parquet.Write(&b, []fitfile.Row{{}}, parquet.KeyValueMetadata("gxpipe.format_version", "2")); err != nil {
		t.Fatal(err)
	}
	if _, err := decide(t, b.Bytes()); !workflows.IsRefusal(err) || !strings.Contains(err.Error(), "fits.parquet: it has format version 2") {
		t.Errorf("got %v", err)
	}
}

func TestADamagedShardIsRefusedOrHarmless(t *testing.T) {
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
	dir := t.TempDir()
	run, err := workflows.SimulateData(t.Context(), workflows.SimulateOptions{Parameters: map[string]string{"genes": "5200"}, Out: dir})
	if err != nil {
		t.Fatal(err)
	}
	fits := filepath.Join(dir, "fits.parquet")
	if _, err := workflows.Stats(t.Context(), workflows.StatsOptions{Input: run.Input, Design: run.Design, Out: fits}); err != nil {
		t.Fatal(err)
	}
	_, err = workflows.Decide(t.Context(), workflows.DecideOptions{Files: []string{fits}, Analysis: workflows.Analysis{K: 400}, Output: run.Output})
	if !workflows.IsRefusal(err) || !strings.Contains(err.Error(), "run gxpipe stats with them first") {
		t.Errorf("got %v", err)
	}
}
