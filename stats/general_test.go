package stats_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats"
)

// These tests use the synthetic nested study of scripts/make-testdata.R. Typed values are from R's lm and mvtnorm.

// readNumbers returns a table without its header and its first column.
func readNumbers(t *testing.T, path string) *mat.Dense {
	t.Helper()
	text, err := os.ReadFile("../testdata/" + path)
	noError(t, err)
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")[1:]
	var values []float64
	for _, line := range lines {
		for _, field := range strings.Split(line, "\t")[1:] {
			value, err := strconv.ParseFloat(strings.Replace(field, "NA", "NaN", 1), 64)
			noError(t, err)
			values = append(values, value)
		}
	}
	return mat.NewDense(len(lines), len(values)/len(lines), values)
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, phrase string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want an error with %q", err, phrase)
	}
}

func agree(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(got, want float64) bool { return approx.Signed(got, want, tolerance) }) {
		t.Errorf("%s:\n got %.10g\nwant %.10g", what, got, want)
	}
}

func factorFrom(name string, values []float64) *stats.Factor {
	factor := &stats.Factor{Name: name}
	for level := range int(slices.Max(values)) + 1 {
		factor.Levels = append(factor.Levels, strconv.Itoa(level))
	}
	for _, value := range values {
		factor.Codes = append(factor.Codes, int(value))
	}
	return factor
}

// nestedModel has a mean for each cell of disease and tissue, a batch and an age.
// Its contrasts are the tissue's effect without and with the disease. It also returns the patients.
func nestedModel(t *testing.T) (stats.Model, *stats.Factor) {
	t.Helper()
	sheet := readNumbers(t, "nested/samples.tsv")
	cell := make([]float64, 26)
	matrix := &stats.Matrix{Contrasts: []stats.LinearContrast{
		{Name: "healthy", Weights: []float64{-1, 1, 0, 0}},
		{Name: "ill", Weights: []float64{0, 0, -1, 1}},
	}}
	for _, name := range []string{"a", "b", "c", "d"} {
		matrix.Columns = append(matrix.Columns, stats.Covariate{Name: name, Values: make([]float64, 26)})
	}
	for sample := range cell {
		cell[sample] = 2*sheet.At(sample, 1) + sheet.At(sample, 2)
		matrix.Columns[int(cell[sample])].Values[sample] = 1
	}
	return stats.Model{
		Samples:    26,
		Matrix:     matrix,
		Groups:     factorFrom("cell", cell),
		Blocks:     []stats.Factor{*factorFrom("batch", mat.Col(nil, 3, sheet))},
		Covariates: []stats.Covariate{{Name: "age", Values: mat.Col(nil, 4, sheet)}},
	}, factorFrom("patient", mat.Col(nil, 0, sheet))
}

func designOf(t *testing.T, model stats.Model) *stats.Design {
	t.Helper()
	design, err := stats.NewDesign(model)
	noError(t, err)
	return design
}

func testsOf(t *testing.T, design *stats.Design, row []float64, opt stats.Options) *stats.Tests {
	t.Helper()
	fits, err := design.Fit(mat.NewDense(1, len(row), row), opt)
	noError(t, err)
	tests, err := design.Test(fits, opt)
	noError(t, err)
	return tests
}

func TestDependentContrastsInADeficientMatrixMatchR(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	intercept := stats.Covariate{Name: "1", Values: slices.Repeat([]float64{1}, 26)}
	model.Matrix.Columns = append(model.Matrix.Columns, intercept)
	model.Matrix.Contrasts = []stats.LinearContrast{
		{Name: "healthy", Weights: []float64{-1, 1, 0, 0, 0}},
		{Name: "ill", Weights: []float64{0, 0, -1, 1, 0}},
		{Name: "interaction", Weights: []float64{1, -1, -1, 1, 0}},
		{Name: "a multiple", Weights: []float64{1. / 3, -1. / 3, 0, 0, 0}},
	}
	design := designOf(t, model)
	want := []stats.Contrast{
		{Name: "healthy", Level: 1, Base: 0},
		{Name: "ill", Level: 3, Base: 2},
		{Name: "interaction", Level: -1, Base: -1},
		{Name: "a multiple", Level: -1, Base: -1},
	}
	if !slices.Equal(design.Contrasts(), want) || !design.MeanIsBlind() {
		t.Errorf("got the contrasts %v, and a blind mean: %v", design.Contrasts(), design.MeanIsBlind())
	}
	tests := testsOf(t, design, readNumbers(t, "nested/missing.tsv").RawRowView(12), stats.Options{})
	agree(t, "estimates", 1e-9, tests.Estimate, -0.26952407586, -1.2713737815, -1.0018497057, 0.26952407586/3)
	agree(t, "t", 1e-9, tests.T, -0.62227138974, -3.517109632, -1.7995569603, 0.62227138974)
	agree(t, "F, p, M2", 1e-9, slices.Concat(tests.F, tests.PAnova, tests.Genes.M2),
		6.3248761812, 0.009462216522, 0.6547392693)
	dunnett, err := tests.Dunnett()
	noError(t, err)
	agree(t, "Dunnett", 1e-5, dunnett, 0.802244847, 0.0071512838314, 0.19223348201, 0.802244847) // R's is random.
	margins, err := tests.Margins(0.05, []bool{true}, true)
	noError(t, err)
	agree(t, "critical value", 1e-3, []float64{margins[0] / tests.SE[0]}, 2.5502)
}

func TestSeparateVariancesOfACellContrastMatchR(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	model.Blocks = nil
	model.Matrix.Contrasts = []stats.LinearContrast{{Name: "mixed", Weights: []float64{0.5, 0.5, -1, 0}}}
	row := readNumbers(t, "nested/missing.tsv").RawRowView(12)
	tests := testsOf(t, designOf(t, model), row, stats.Options{Variance: stats.Pairwise})
	agree(t, "pairwise", 1e-9, slices.Concat(tests.Estimate, tests.SE, tests.DF), 0.015206615027, 0.36292992827, 12)
	model.Covariates = nil
	tests = testsOf(t, designOf(t, model), row, stats.Options{Variance: stats.Welch})
	agree(t, "Welch", 1e-9, slices.Concat(tests.Estimate, tests.SE), -0.046246428571, 0.32487600567)
}

func TestAModelThroughTheOriginMatchesR(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	model.Blocks = nil
	model.Matrix = &stats.Matrix{
		Columns:   []stats.Covariate{{Name: "tissue", Values: mat.Col(nil, 2, readNumbers(t, "nested/samples.tsv"))}},
		Contrasts: []stats.LinearContrast{{Name: "tissue", Weights: []float64{1}}},
	}
	design := designOf(t, model)
	tests := testsOf(t, design, readNumbers(t, "nested/missing.tsv").RawRowView(12), stats.Options{})
	agree(t, "estimate, se", 1e-9, slices.Concat(tests.Estimate, tests.SE), -0.98338964351, 0.60691911619)
	refused(t, design.Detrend(tests, nil), "no intercept")
}

func TestAGeneNeedsOnlyTheCellsThatItsContrastsUse(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	model.Matrix.Contrasts = model.Matrix.Contrasts[:1]
	for lost, want := range []stats.Status{stats.NotEstimable, stats.NotEstimable, stats.Tested, stats.Tested} {
		y := readNumbers(t, "nested/expression.tsv")
		for sample, cell := range model.Groups.Codes {
			if cell == lost {
				y.Set(0, sample, math.NaN())
			}
		}
		fits, err := designOf(t, model).Fit(y, stats.Options{})
		noError(t, err)
		if fits[0].Status != want {
			t.Errorf("without cell %d the status is %s, want %s", lost, fits[0].Status, want)
		}
	}
}

func TestNotEstimableNamesWhatIsAliased(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	model.Blocks = append(model.Blocks, *factorFrom("site", model.Matrix.Columns[3].Values))
	_, err := stats.NewDesign(model)
	var got *stats.NotEstimableError
	want := &stats.NotEstimableError{Contrast: "ill", Columns: []string{"a", "b", "c"}, Terms: []string{"site"}}
	if !errors.As(err, &got) || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func TestRankTestsNeedLinkedGroupsAndIndependentSamples(t *testing.T) {
	t.Parallel()
	model, patients := nestedModel(t)
	model.Blocks, model.Covariates = nil, nil
	y := readNumbers(t, "nested/expression.tsv")
	opt := stats.Options{Test: stats.Wilcoxon}
	_, err := designOf(t, model).Fit(y, opt)
	refused(t, err, "link all the groups")

	link := stats.LinearContrast{Name: "link", Weights: []float64{-1, 0, 1, 0}}
	model.Matrix.Contrasts = append(model.Matrix.Contrasts, link)
	plain := stats.Model{Samples: 26, Groups: model.Groups, Chosen: designOf(t, model).Contrasts()}
	want := testsOf(t, designOf(t, plain), y.RawRowView(0), opt).P
	agree(t, "p", 0, testsOf(t, designOf(t, model), y.RawRowView(0), opt).P, want...)

	model.Random = patients
	_, err = designOf(t, model).Fit(y, opt)
	refused(t, err, "correlated")
	_, err = designOf(t, model).Fit(y, stats.Options{Variance: stats.Welch})
	refused(t, err, "correlated")
}

func TestWhiteningMatchesLimma(t *testing.T) {
	t.Parallel()
	estimates := readNumbers(t, "expected/nested/estimates.tsv")
	for row, test := range []struct {
		name, values    string
		random, weights bool
		variance        stats.Variance
	}{
		{"random", "expression", true, false, stats.Moderated},
		{"random-missing", "missing", true, false, stats.Trend},
		{"weights", "expression", false, true, stats.Moderated},
		{"both", "expression", true, true, stats.Moderated},
		{"both-missing", "missing", true, false, stats.Moderated}, // Its weights are given.
		{"voom-random", "counts", true, false, stats.Voom},
		{"voom-weights", "counts", false, true, stats.Voom},
		{"voom-both", "counts", true, true, stats.Voom},
	} {
		t.Run(test.name, func(t *testing.T) {
			y := readNumbers(t, "nested/"+test.values+".tsv")
			correlation, weights := estimates.At(row, 0), estimates.RawRowView(row)[1:]
			model, patients := nestedModel(t)
			if test.random {
				model.Random = patients
			}
			if test.name == "both-missing" {
				model.SampleWeights = weights
			}
			whitening := stats.WhitenOptions{SampleWeights: test.weights}
			for sample := 0; test.variance == stats.Voom && sample < 26; sample++ {
				whitening.Libraries = append(whitening.Libraries, 1e6+5e4*float64(sample+1))
			}
			design, err := designOf(t, model).Whiten(t.Context(), y, whitening)
			noError(t, err)
			stored, err := json.Marshal(design.Model())
			noError(t, err)
			model = stats.Model{}
			noError(t, json.Unmarshal(stored, &model))
			// limma stops each gene's search sooner.
			agree(t, "correlation", 1e-4, []float64{model.Correlation}, correlation)
			if model.SampleWeights != nil {
				agree(t, "weights", 1e-4, model.SampleWeights, weights...)
				model.SampleWeights = weights
			}

			model.Correlation = correlation
			design = designOf(t, model)
			opt := stats.Options{Variance: test.variance, LFC: 0.3}
			fits, err := design.Fit(y, opt)
			noError(t, err)
			if test.variance == stats.Voom {
				noError(t, design.Weigh(fits, y, whitening.Libraries))
			}
			tests, err := design.Test(fits, opt)
			noError(t, err)
			want := readNumbers(t, "expected/nested/"+test.name+".tsv")
			for gene := range 20 {
				got := slices.Concat(tests.Estimate[2*gene:][:2], tests.T[2*gene:][:2], tests.P[2*gene:][:2])
				agree(t, "estimates, t, p", 1e-7, got, want.RawRowView(gene)...)
			}
			_, err = tests.Dunnett()
			refused(t, err, "against zero")
		})
	}
}

// limma has no REML for missing values, so these come from R's optim on the same likelihood.
func TestSampleWeightsWithMissingValuesMatchR(t *testing.T) {
	t.Parallel()
	model, _ := nestedModel(t)
	weights, err := designOf(t, model).EstimateSampleWeights(t.Context(), readNumbers(t, "nested/missing.tsv"), nil)
	noError(t, err)
	agree(t, "weights", 1e-4, series.Pick(weights, []int{0, 1, 2, 9, 16, 25}),
		1.1137, 1.437009, 0.1817271, 1.134864, 0.3324048, 1.057025)
}

func TestEstimatesRefuseDesignsThatHideThem(t *testing.T) {
	t.Parallel()
	model, patients := nestedModel(t)
	y := readNumbers(t, "nested/expression.tsv")
	model.Random, model.Blocks = patients, []stats.Factor{*patients}
	_, err := designOf(t, model).EstimateCorrelation(t.Context(), y, nil)
	refused(t, err, "already tell its levels apart")
	small := stats.Model{Samples: 3, Groups: factorFrom("group", []float64{0, 0, 1})}
	_, err = designOf(t, small).EstimateSampleWeights(t.Context(), mat.NewDense(2, 3, []float64{1, 2, 3, 4, 6, 9}), nil)
	refused(t, err, "one residual degree of freedom")
}

func TestWhitenIgnoresThreadsAndHeedsItsContext(t *testing.T) {
	model, patients := nestedModel(t)
	model.Random = patients
	design := designOf(t, model)
	y := mat.NewDense(1600, 26, slices.Repeat(readNumbers(t, "nested/missing.tsv").RawMatrix().Data, 20))
	opt := stats.WhitenOptions{SampleWeights: true}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, err := design.Whiten(t.Context(), y, opt)
	noError(t, err)
	runtime.GOMAXPROCS(5)
	several, err := design.Whiten(t.Context(), y, opt)
	noError(t, err)
	if !reflect.DeepEqual(one.Model(), several.Model()) {
		t.Error("the estimates depend on the threads")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, opt := range []stats.WhitenOptions{opt, {}} {
		if _, err := design.Whiten(ctx, y, opt); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v after cancelling", err)
		}
	}
}
