package prepare_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis/prepare"
	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

// four returns a dataset of four samples, with a row of values for each id.
func four(ids string, values ...float64) *dataset.Dataset {
	samples, genes := []string{"s1", "s2", "s3", "s4"}, strings.Fields(ids)
	sheet := &ingest.Table{Columns: []ingest.Column{
		{Name: "group", Values: []string{"a", "a", "b", "b"}},
		{Name: "library", Values: []string{"x", "y", "x", "z"}},
	}}
	matrix := &ingest.Matrix{Genes: genes, Rows: series.Indices(len(genes)), Values: mat.NewDense(len(genes), 4, values)}
	return dataset.InMemory(samples, sheet, matrix)
}

func prepared(t *testing.T, data *dataset.Dataset, flags string) (v *prepare.Values, kept, filtered *ingest.Matrix, err error) {
	t.Helper()
	s := spectest.Typed(t, flags)
	samples, err := study.OfSamples(data, s)
	if err != nil {
		t.Fatal(err)
	}
	v, err = prepare.Prepare(t.Context(), data, samples, s)
	if err == nil {
		kept, filtered, err = v.All(t.Context())
	}
	return v, kept, filtered, err
}

func TestValues(t *testing.T) {
	t.Parallel()
	nan := math.NaN()
	counts := four("g", 2, 4, 14, 32)
	counts.HoldsCounts = true
	twice := four("g h g", 1, 2, 3, 4, 9, 9, 9, 8, 3, 4, 7, nan)
	tied := four("off g h", 0, 0, 0, 0, 1, 2, 3, 4, 2, 4, 6, 8)
	for _, c := range []struct {
		flags string
		data  *dataset.Dataset
		want  []float64
	}{
		{"--transform log2 --offset 1", four("g", 0, 1, 7, nan), []float64{0, 1, 3, nan}},
		{"--transform cube-root", four("g", -8, 0, 1, 27), []float64{-2, 0, 1, 3}},
		{"--group library --levels z,x", four("g", 1, 2, 3, 4), []float64{1, 3, 4}},
		{"--merge-duplicates sum", twice, []float64{4, 6, 10, nan, 9, 9, 9, 8}},
		{"--merge-duplicates mean", twice, []float64{2, 3, 5, 4, 9, 9, 9, 8}},
		{"--merge-duplicates highest", twice, []float64{3, 4, 7, nan, 9, 9, 9, 8}},
		{"--merge-duplicates highest --one-sample", four("g g", 1, 1, 1, 1, -2, -2, -2, -2), []float64{-2, -2, -2, -2}},
		{"--merge-duplicates sum --transform log2", four("g g", 1, 1, 1, 1, 1, 3, 7, 15), []float64{1, 2, 3, 4}},
		// Technical replicates are averaged after the transform, but counts are summed before it.
		{"--merge-samples library --transform log2", four("g", 2, 4, 8, 32), []float64{2, 2, 5}},
		{"--merge-samples library --transform log2", counts, []float64{4, 2, 5}},
		{"--normalize quantile", four("g h", 1, 2, 7, 4, 5, 6, 3, 8), []float64{2.5, 2.5, 6.5, 2.5, 6.5, 6.5, 2.5, 6.5}},
		// The medians are 1, 2, 3 and 4. For a test, a gene that is off in whole groups stays so.
		{"--normalize median", tied, []float64{1.5, 0.5, -0.5, -1.5, 2.5, 2.5, 2.5, 2.5, 3.5, 4.5, 5.5, 6.5}},
		{"--normalize median --group group --reference a", tied, []float64{0, 0, 0, 0, 2.5, 2.5, 2.5, 2.5, 3.5, 4.5, 5.5, 6.5}},
	} {
		_, kept, _, err := prepared(t, c.data, c.flags)
		if err != nil {
			t.Errorf("%s: %v", c.flags, err)
		} else if got := kept.Values.RawMatrix().Data; !approx.Slices(got, c.want, 1e-14) {
			t.Errorf("%s: got %v, want %v", c.flags, got, c.want)
		}
	}
}

func TestCountsAreFilteredByTheSmallestGroup(t *testing.T) {
	t.Parallel()
	data := four("g h inOneGroup inOneSample", 100, 100, 100, 100, 900, 900, 900, 900, 50, 50, 0, 0, 50, 0, 0, 0)
	for flags, want := range map[string][]string{
		"--counts":                               {"inOneGroup", "inOneSample"},
		"--counts --group group":                 {"inOneSample"},
		"--counts --group group --min-count 200": {"g", "inOneGroup", "inOneSample"},
		"--counts --group library":               nil,
	} {
		v, kept, filtered, err := prepared(t, data, flags)
		if err != nil {
			t.Fatalf("%s: %v", flags, err)
		}
		if !slices.Equal(filtered.Genes, want) || len(kept.Genes) != 4-len(want) || v.MeanCounts[3] != 12.5 {
			t.Errorf("%s: kept %v, dropped %v, and the means are %v", flags, kept.Genes, filtered.Genes, v.MeanCounts)
		}
	}
}

func TestSamplesThatDifferOnlyInDepthGetOneLogCPM(t *testing.T) {
	t.Parallel()
	v, kept, _, err := prepared(t, four("g h", 1e6, 2e6, 3e6, 4e6, 3e6, 6e6, 9e6, 12e6), "--counts --group group")
	if err != nil {
		t.Fatal(err)
	}
	want := slices.Concat(slices.Repeat([]float64{math.Log2(250e3)}, 4), slices.Repeat([]float64{math.Log2(750e3)}, 4))
	got := kept.Values.RawMatrix().Data
	if !approx.Slices(got, want, 1e-6) || !approx.Slices(v.Libraries, []float64{4e6, 8e6, 12e6, 16e6}, 1e-12) {
		t.Errorf("got %v, want %v; the libraries are %v", got, want, v.Libraries)
	}
}

func TestRefusalsNameThePlace(t *testing.T) {
	t.Parallel()
	data := four("g h", 1, 2, 3, 4, 5, 6, -1, 8)
	for _, flags := range []string{
		"--transform log2",
		"--transform log2 --group group --levels b",
		"--transform log2 --merge-samples library",
		"--counts",
	} {
		const place = `the matrix: gene "h" (row 2), sample "s3"`
		if _, _, _, err := prepared(t, data, flags); !refusal.Is(err) || !strings.HasPrefix(err.Error(), place) {
			t.Errorf("%s: got %v", flags, err)
		}
	}
}

func TestWhatNormalizeHasDoneIsSkipped(t *testing.T) {
	t.Parallel()
	data := four("g", 1, 2, 4, 8)
	data.History = &dataset.History{Path: "normalized.parquet", Done: spectest.Typed(t, "--transform log2 --normalize median")}
	v, kept, _, err := prepared(t, data, "--transform log2 --normalize median")
	if err != nil {
		t.Fatal(err)
	}
	if got := kept.Values.RawRowView(0); !slices.Equal(got, []float64{1, 2, 4, 8}) || len(v.Findings.Skipped) != 2 {
		t.Errorf("got %v, and %d steps were skipped", got, len(v.Findings.Skipped))
	}
}

func TestWeightsGoToANewDesign(t *testing.T) {
	t.Parallel()
	const genes, samples, noisy = 300, 8, 2
	rng, matrix := random.Draw(1, 0), &ingest.Matrix{Rows: series.Indices(genes), Values: mat.NewDense(genes, samples, nil)}
	for gene := range genes {
		matrix.Genes = append(matrix.Genes, fmt.Sprint("g", gene))
		for sample := range samples {
			matrix.Values.Set(gene, sample, rng.NormFloat64())
		}
		matrix.Values.Set(gene, noisy, 3*matrix.Values.At(gene, noisy))
	}
	sheet := &ingest.Table{Columns: []ingest.Column{{Name: "group", Values: strings.Fields("a a a a b b b b")}}}
	data := dataset.InMemory(strings.Fields("s1 s2 s3 s4 s5 s6 s7 s8"), sheet, matrix)
	s := spectest.Typed(t, "--group group --reference a --sample-weights")
	compared, err := study.New(data, s)
	if err != nil {
		t.Fatal(err)
	}
	v, err := prepare.Prepare(t.Context(), data, compared, s)
	if err != nil {
		t.Fatal(err)
	}
	if weights := v.Design.Model().SampleWeights; len(weights) != samples || weights[noisy] > weights[0]/2 {
		t.Errorf("the weights are %v, and one variance is 9 times the others", weights)
	}
	if compared.Design.Model().SampleWeights != nil {
		t.Error("the study's own design has changed")
	}
}
