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

	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/workflows"
)

func ExampleAdjust() {
	folder, err := os.MkdirTemp("", "adjust")
	if err != nil {
		log.Fatal(err)
	}
	table := filepath.Join(folder, "tests.tsv")
	if err := os.WriteFile(table, []byte("gene\tp\nA\t0.2\nB\t0.001\nC\t0.02\n"), 0o600); err != nil {
		log.Fatal(err)
	}
	selection, err := workflows.Adjust(context.Background(), workflows.AdjustOptions{
		Table: table, Method: "holm", Out: filepath.Join(folder, "adjusted.tsv"),
	})
	if err := errors.Join(err, os.RemoveAll(folder)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(selection.Selected, "of", selection.Tests)
	fmt.Println(selection.Guarantee)
	// Output:
	// 2 of 3
	// The FWER is at most 5%. It assumes nothing about dependence.
}

func ExampleStream() {
	doses := strings.NewReader("high 0.001\nmiddle 0.2\nlow 0.01\n")
	options := workflows.StreamOptions{Method: "fixed-sequence", Tests: 3}
	if _, err := workflows.Stream(context.Background(), options, doses, os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// high	0.001	0.05	true
	// middle	0.2	0.05	false
	// low	0.01	NA	false
}

// streamedTests is a power of two, so that scaling the weights changes nothing.
const streamedTests = 32

// randomTests returns a table with some missing p-values. In odd trials, the early tests have the stronger effects.
func randomTests(trial int) string {
	rng := random.Draw(1, trial)
	table := "id\tp\tsign\tw\n"
	for tests := 0; tests < streamedTests; {
		strength := 1 + 2*(streamedTests-tests)*(trial%2) + rng.IntN(9)
		p := math.Pow(rng.Float64(), float64(strength))
		if rng.IntN(10) == 0 {
			p = math.NaN()
		} else {
			tests++
		}
		weight := (0.5 + float64(tests%2)) / streamedTests
		table += fmt.Sprintf("g\t%v\t%.2f\t%v\n", p, rng.NormFloat64(), weight)
	}
	return table
}

// lastFields returns each line's last field.
func lastFields(table string) []string {
	var fields []string
	for line := range strings.Lines(table) {
		fields = append(fields, strings.TrimSpace(line[strings.LastIndexByte(line, '\t'):]))
	}
	return fields
}

func streamedDirections(t *testing.T, table, method string, tuning workflows.Tuning) []string {
	t.Helper()
	var out bytes.Buffer
	options := workflows.StreamOptions{Method: method, Tests: streamedTests, P: "p", Sign: "sign", Tuning: tuning}
	if _, err := workflows.Stream(t.Context(), options, strings.NewReader(table), &out); err != nil {
		t.Fatal(err)
	}
	return lastFields(out.String())
}

func adjustedDirections(t *testing.T, table, method string, tuning workflows.Tuning) []string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.tsv")
	if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
	options := workflows.AdjustOptions{Table: path, Method: method, Tuning: tuning, Out: path + ".adjusted"}
	if _, err := workflows.Adjust(t.Context(), options); err != nil {
		t.Fatal(err)
	}
	adjusted, err := os.ReadFile(options.Out)
	if err != nil {
		t.Fatal(err)
	}
	return lastFields(string(adjusted))
}

func TestStreamEqualsBatch(t *testing.T) {
	t.Parallel()
	for trial := range 20 {
		table := randomTests(trial)
		for _, method := range catalog.Methods {
			for _, dependence := range []ordering.Dependence{"", ordering.Positive, ordering.Any} {
				_, hasForm := method.Forms[dependence]
				if method.Walk == nil || (dependence != "" && !hasForm) {
					continue
				}
				tuning := workflows.Tuning{Dependence: dependence}
				if method.Name == "fallback" || (method.Uses("weights") && dependence != "") {
					tuning.Weights = "w"
				}
				got := streamedDirections(t, table, method.Name, tuning)
				want := adjustedDirections(t, table, method.Name, tuning)
				if !slices.Equal(got, want) {
					t.Errorf("%s %s: stream gives %v, and adjust %v", method.Name, dependence, got, want)
				}
			}
		}
	}
}
