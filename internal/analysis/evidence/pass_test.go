package evidence

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
)

const testGenes = 30_000 // Enough for several blocks.

// value is the cell of the test's matrix.
func value(gene, sample int) float64 { return float64(1 + (gene*7+sample*sample)%101) }

func writeMatrix(t *testing.T, path string, genes int) {
	t.Helper()
	var text strings.Builder
	text.WriteString("gene\ts0\ts1\ts2\ts3\n")
	for gene := range genes {
		fmt.Fprintf(&text, "g%d\t%v\t%v\t%v\t%v\n", gene, value(gene, 0), value(gene, 1), value(gene, 2), value(gene, 3))
	}
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
}

// gather fits the log2 of the test's matrix, and holds at most so many values for later passes.
// That limit is global, so its tests cannot run in parallel.
func gather(t *testing.T, held int, needs Needs) (e *Evidence, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "matrix.tsv")
	writeMatrix(t, path, testGenes)
	usual := dataset.MostHeldValues
	dataset.MostHeldValues = held
	t.Cleanup(func() { dataset.MostHeldValues = usual })

	asked := spec.New().With("matrix", []string{path}).With("one-sample", true).With("transform", choices.Log2)
	data, err := dataset.Open(t.Context(), asked, dataset.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(data.Close)
	compared, err := study.New(data, asked)
	if err != nil {
		t.Fatal(err)
	}
	values, err := prepare.Prepare(t.Context(), data, compared, asked)
	if err != nil {
		t.Fatal(err)
	}
	e, err = Gather(t.Context(), data, compared, values, asked.Tests(), needs)
	if err != nil {
		t.Fatal(err)
	}
	return e, path
}

func TestEachPassSeesEveryGeneOnce(t *testing.T) {
	for name, held := range map[string]int{"from memory": dataset.MostHeldValues, "from the file": 100} {
		t.Run(name, func(t *testing.T) {
			e, _ := gather(t, held, Needs{SecondPass: true})
			for range 2 {
				visits := make([]int, testGenes)
				err := e.Pass(t.Context(), func(genes []int, values *mat.Dense) error {
					for i, gene := range genes {
						visits[gene]++
						if got, want := values.At(i, 3), math.Log2(value(gene, 3)); !approx.Signed(got, want, 1e-14) {
							t.Fatalf("gene %d has %v, want %v", gene, got, want)
						}
					}
					return nil
				})
				if err != nil || slices.Min(visits) != 1 || slices.Max(visits) != 1 {
					t.Errorf("genes were visited from %d to %d times (%v)", slices.Min(visits), slices.Max(visits), err)
				}
			}
		})
	}
}

func TestAPassRefusesAFileThatHasChanged(t *testing.T) {
	for _, genes := range []int{testGenes - 1, testGenes + 1} {
		e, path := gather(t, 100, Needs{SecondPass: true})
		writeMatrix(t, path, genes)
		err := e.Pass(t.Context(), func([]int, *mat.Dense) error { return nil })
		if !refusal.Is(err) || !strings.Contains(err.Error(), "changed while") {
			t.Errorf("with %d genes: got %v", genes, err)
		}
	}
}

func TestAQuotaKeepsTheTopGenesAndNoOthers(t *testing.T) {
	quota := LargestRSS(500)
	e, _ := gather(t, 0, Needs{Quotas: []Quota{quota}})
	want := slices.Clone(e.Tested)
	slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(e.Fits.At(b).RSS, e.Fits.At(a).RSS) })
	if got := e.Top(quota); !slices.Equal(got, want[:500]) {
		t.Errorf("the top genes start %v, want %v", got[:5], want[:5])
	}
	if e.Values[want[500]] != nil || e.Pass != nil {
		t.Error("values were kept that nothing asked for")
	}
}
