package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

const (
	genes, perGroup = 120, 5
	groups          = "--group group --reference a --draws 100 "
)

var up, down = []int{10, 11, 12}, []int{20, 21}

// planted returns whole numbers for two groups. Besides the genes that go up and down, gene 0 has few reads,
// and the last has the id of the one before it.
func planted() (*dataset.Dataset, *mat.Dense) {
	rng := random.Draw(1, 0)
	matrix := &ingest.Matrix{Rows: series.Indices(genes), Values: mat.NewDense(genes, 2*perGroup, nil)}
	for gene := range genes {
		matrix.Genes = append(matrix.Genes, fmt.Sprint("g", min(gene, genes-2)))
		level := 8 + 3*rng.Float64()
		change := 3 * float64(series.Count(up, gene)-series.Count(down, gene))
		if gene == 0 {
			level = 2
		}
		for sample := range 2 * perGroup {
			logged := level + change*float64(sample/perGroup) + 0.3*rng.NormFloat64()
			matrix.Values.Set(gene, sample, math.Round(math.Exp2(logged)))
		}
	}
	sheet := &ingest.Table{Columns: []ingest.Column{
		{Name: "group", Values: strings.Fields("a a a a a b b b b b")},
		{Name: "twin", Values: strings.Fields("p q r s t p q r s t")},
	}}
	return dataset.InMemory(strings.Fields("a1 a2 a3 a4 a5 b1 b2 b3 b4 b5"), sheet, matrix), mat.DenseCopyOf(matrix.Values)
}

func run(t *testing.T, data *dataset.Dataset, flags string) *analysis.Result {
	t.Helper()
	result, err := analysis.Run(t.Context(), data, spectest.Typed(t, groups+flags))
	if err != nil {
		t.Fatalf("%s: %v", flags, err)
	}
	return result
}

func TestAWholeAnalysisInMemory(t *testing.T) {
	t.Parallel()
	data, values := planted()
	results := run(t, data, "--transform log2 --alpha 0.001 --k 1").Results

	values.Apply(func(_, _ int, value float64) float64 { return math.Log2(value) }, values)
	for gene := range genes {
		meanA, varianceA := stat.MeanVariance(values.RawRowView(gene)[:perGroup], nil)
		meanB, varianceB := stat.MeanVariance(values.RawRowView(gene)[perGroup:], nil)
		student := (meanB - meanA) / math.Sqrt((varianceA+varianceB)/perGroup)
		p := 2 * distuv.StudentsT{Sigma: 1, Nu: 2*perGroup - 2}.CDF(-math.Abs(student))
		tests := results.Tests
		got, want := []float64{tests.Estimate[gene], tests.T[gene], tests.P[gene]}, []float64{meanB - meanA, student, p}
		if !approx.Slices(got, want, 1e-8) {
			t.Errorf("gene %d: the estimate, t and p are %v, want %v", gene, got, want)
		}
	}

	if len(results.Lists) == 0 {
		t.Error("there are no lists")
	}
	for _, list := range results.Lists {
		if list.Resampled != nil { // Its draws are too few for this α.
			continue
		}
		gotUp, gotDown := list.Called(0, hierarchical.Up), list.Called(0, hierarchical.Down)
		slices.Sort(gotUp)
		slices.Sort(gotDown)
		if !slices.Equal(gotUp, up) || !slices.Equal(gotDown, down) {
			t.Errorf("%s calls %v up and %v down", list.Procedure.Name, gotUp, gotDown)
		}
	}
}

// digest spells a result's genes, tests and calls, with every digit.
func digest(r *analysis.Result) string {
	e, tests := r.Evidence, r.Results.Tests
	text := fmt.Sprintln(e.Genes.Genes, e.Genes.Rows, e.Samples, e.Tested, e.Libraries, tests.Estimate, tests.P)
	for _, list := range r.Results.Lists {
		text += fmt.Sprintln(list.Procedure.Name, list.Calls, list.Adjusted)
	}
	return text
}

func TestOneDatasetServesManyAnalyses(t *testing.T) {
	t.Parallel()
	shared, _ := planted()
	var results []*analysis.Result
	all := []string{
		"--transform log2",
		"--counts --variance voom",
		"--transform cube-root --merge-duplicates sum --normalize quantile",
		"--transform log2 --normalize median --pair twin --sample-weights",
		"--test wilcoxon",
	}
	for _, flags := range all {
		results = append(results, run(t, shared, flags))
	}
	for i, flags := range all { // Only now, so that it shows if a later analysis has changed an earlier result.
		fresh, _ := planted()
		if digest(results[i]) != digest(run(t, fresh, flags)) {
			t.Errorf("%s: the result differs from that of a fresh dataset", flags)
		}
	}
}

func TestFitAndConcludeAreRun(t *testing.T) {
	t.Parallel()
	data, _ := planted()
	s := spectest.Typed(t, groups+"--counts")
	gathered, _, err := analysis.Fit(t.Context(), data, s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := analysis.Conclude(t.Context(), gathered, s, data.Knowledge)
	if err != nil {
		t.Fatal(err)
	}
	if digest(result) != digest(run(t, data, "--counts")) {
		t.Error("the result differs from that of Run")
	}
	if got := gathered.NotTested(); len(got) != 1 || got["low_count"] != 1 || gathered.Tested[0] != 1 {
		t.Errorf("only gene 0 has too few reads, but these are not tested: %v", got)
	}
}
