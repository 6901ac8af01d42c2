package workflows_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/base/limit"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/workflows"
)

func TestAStudyThatCannotFitTheMemoryIsRefusedBeforeItIsRead(t *testing.T) {
	usual := limit.Memory
	t.Cleanup(func() { limit.Memory = usual })
	limit.Memory = func() int { return 140e6 }

	folder := t.TempDir()
	matrix, err := os.Create(filepath.Join(folder, "ratios.parquet"))
	if err != nil {
		t.Fatal(err)
	}
	value := func(row int) float64 { return float64(row % 7) }
	table := export.Table{Rows: 600_000, Columns: []export.Column{
		export.Text("gene", func(int) (string, bool) { return "g", true }), export.Number("a", value), export.Number("b", value),
	}}
	_, err = table.Write(matrix, export.Parquet)
	if err := errors.Join(err, matrix.Close()); err != nil {
		t.Fatal(err)
	}

	var opt workflows.RunOptions
	opt.Matrix, opt.OneSample, opt.Dir = []string{matrix.Name()}, true, filepath.Join(folder, "results")
	_, err = workflows.Run(t.Context(), opt)
	if !refusal.Is(err) || !strings.Contains(err.Error(), "0.1 GB of memory here: 600,000 genes in 1 contrast") {
		t.Errorf("got %v", err)
	}
}
