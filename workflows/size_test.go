package workflows_test

import (
	"errors"
	"fmt"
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
		export.Text("gene", func(int) (string, bool) { return "g", true }),
		export.Number("a", value),
		export.Number("b", value),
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

func TestAWorksheetNeedsRoomOnlyForTheMergedSamples(t *testing.T) {
	t.Parallel()
	const lanes = 16_400 // A worksheet has 16,384 columns.
	var header, row, sheet strings.Builder
	for lane := range lanes {
		fmt.Fprintf(&header, "\tlane%d", lane)
		fmt.Fprintf(&row, "\t%d.5", lane%9)
		fmt.Fprintf(&sheet, "lane%d\tmouse%d\n", lane, lane/2)
	}
	folder := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	opt := workflows.NormalizeOptions{Out: filepath.Join(folder, "merged.xlsx")}
	opt.Matrix = []string{write("lanes.tsv", "gene"+header.String()+"\ng1"+row.String()+"\n")}
	opt.Samples = write("sheet.tsv", "lane\tmouse\n"+sheet.String())
	if _, err := workflows.Normalize(t.Context(), opt); !refusal.Is(err) {
		t.Errorf("with the lanes apart: got %v", err)
	}
	opt.MergeSamples = "mouse"
	if _, err := workflows.Normalize(t.Context(), opt); err != nil {
		t.Error(err)
	}
}
