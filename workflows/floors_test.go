package workflows_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/workflows"
)

func TestNormalisingThatMovesZerosWithTheGroupsIsWarnedOf(t *testing.T) {
	t.Parallel()
	for _, brighter := range []float64{0, 0.5} {
		dir := t.TempDir()
		matrix, sheet := mostlyOffStudy(brighter)
		matrixPath, sheetPath := filepath.Join(dir, "m.tsv"), filepath.Join(dir, "s.tsv")
		options := workflows.RunOptions{
			Input:      workflows.Input{Matrix: []string{matrixPath}, Samples: sheetPath},
			Design:     workflows.Design{Group: "group", Reference: "a"},
			Processing: workflows.Processing{Normalize: "median"},
			Analysis:   workflows.Analysis{Test: "wilcoxon", Draws: new(0)},
			Output:     workflows.Output{Dir: filepath.Join(dir, "out"), NoReport: true},
		}
		for path, text := range map[string]string{matrixPath: matrix, sheetPath: sheet} {
			if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		summary, err := workflows.Run(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		warned := strings.Contains(strings.Join(summary.Warnings, " "), "share the lowest value")
		if warned != (brighter > 0) {
			t.Errorf("with b brighter by %v, the warnings are %q", brighter, summary.Warnings)
		}
	}
}

// mostlyOffStudy has 12 samples against 12, and 200 genes. The first 40 are mostly 0, and the rest are brighter in b.
func mostlyOffStudy(brighter float64) (matrix, sheet string) {
	random := rand.New(rand.NewPCG(1, 2))
	matrix, sheet = "gene", "sample\tgroup\n"
	for sample := range 24 {
		matrix += fmt.Sprintf("\ts%d", sample)
		sheet += fmt.Sprintf("s%d\t%c\n", sample, "ab"[sample/12])
	}
	for gene := range 200 {
		row := fmt.Sprintf("\ng%d", gene)
		for sample := range 24 {
			value := 8 + 0.4*random.NormFloat64() + brighter*float64(sample/12)
			if gene < 40 && random.Float64() < 0.9 {
				value = 0
			}
			row += fmt.Sprintf("\t%.3f", value)
		}
		matrix += row
	}
	return matrix + "\n", sheet
}
