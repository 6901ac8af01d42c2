package present

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/dataset"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

func TestGroupMeansComeFromTheFitOnlyWhereThatIsExact(t *testing.T) {
	t.Parallel()
	groups := &stats.Factor{Name: "group", Levels: []string{"a", "b"}, Codes: []int{0, 0, 0, 0, 1, 1}}
	batch := func(codes ...int) []stats.Factor {
		return []stats.Factor{{Name: "batch", Levels: []string{"x", "y"}, Codes: codes}}
	}
	values := mat.NewDense(2, 6, []float64{1, 2, 4, 9, 10, 15, 1, 2, math.NaN(), 9, 10, 15})
	want := []float64{4, 12.5} // Of both genes.
	for name, c := range map[string]struct {
		model stats.Model
		exact bool
	}{
		"plain":      {stats.Model{}, true},
		"balanced":   {stats.Model{Blocks: batch(0, 0, 1, 1, 0, 1)}, true},
		"unbalanced": {stats.Model{Blocks: batch(0, 0, 0, 1, 0, 1)}, false},
		"covariate":  {stats.Model{Covariates: []stats.Covariate{{Name: "x", Values: []float64{1, 2, 3, 4, 5, 7}}}}, false},
		"weighted":   {stats.Model{SampleWeights: []float64{1, 2, 1, 1, 3, 1}}, false},
	} {
		c.model.Samples, c.model.Groups, c.model.Contrasts = 6, groups, stats.Reference
		design, err := stats.NewDesign(c.model)
		if err != nil {
			t.Fatal(err)
		}
		// Without a pass over the values, a gene has means only if they come from its fit.
		fromFits, fromEither := groupMeans(t, design, values, false), groupMeans(t, design, values, true)
		for gene, exact := range []bool{c.exact, false} {
			if math.IsNaN(fromFits.Of(gene)[0]) == exact {
				t.Errorf("%s: gene %d should come from its fit: %v", name, gene, exact)
			}
			got := fromEither.Of(gene)
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return approx.Relative(a, b, 1e-12) }) {
				t.Errorf("%s: gene %d has the means %v", name, gene, got)
			}
		}
	}
}

// groupMeans returns those that the tables would show of two genes.
func groupMeans(t *testing.T, design *stats.Design, values *mat.Dense, withPass bool) *analysis.GroupMeans {
	t.Helper()
	e, err := evidence.InMemory(t.Context(), design, values, stats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	e.Genes.Genes, e.Samples = []string{"g1", "g2"}, make([]string, design.Model().Samples)
	if !withPass {
		e.EndPasses()
	}
	result, err := analysis.Conclude(t.Context(), e, spec.New().With("draws", 0), new(dataset.Knowledge))
	if err != nil {
		t.Fatal(err)
	}
	return result.Shown.Means
}

// The values are R's qt(0.975, df).
func TestMargins95(t *testing.T) {
	t.Parallel()
	tests := &stats.Tests{SE: []float64{1, 1, 2, 1, 1}, DF: []float64{1, 10, 10, math.Inf(1), math.NaN()}}
	got := margins95(tests, []int32{0, 1, 2, 3, 4})
	for i, want := range []float64{12.70620474, 2.228138852, 2 * 2.228138852, 1.959963985} {
		if !approx.Relative(got[i], want, 1e-9) || !math.IsNaN(got[4]) {
			t.Errorf("got %v, want %v at %d", got, want, i)
		}
	}
}

func TestSheetNames(t *testing.T) {
	t.Parallel()
	got := sheetNames([]string{
		"b/c_vs_a", "B:C_vs_a", "history", "'x'", "about the columns",
		"pregnant_vs_virgin_in_luminal_minus_basal", "pregnant_vs_virgin_in_stromal_minus_basal", strings.Repeat("🧬", 20),
	})
	want := []string{
		"b_c_vs_a", "B_C_vs_a_2", "history_2", "_x_", "about the columns_2",
		"pregnant_vs_vir…nal_minus_basal", "pregnant_vs_vir…mal_minus_basal",
		strings.Repeat("🧬", 7) + "…" + strings.Repeat("🧬", 8),
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheWorkbookExplainsEveryColumn(t *testing.T) {
	t.Parallel()
	run := runTwins(t, spec.New().With("format", export.XLSX).With("no-report", true))
	run.Labels.IDs[run.Shown.Ranked[0][0]] = "=1+1"
	dir := writeFiles(t, run)
	book, err := excelize.OpenFile(filepath.Join(dir, "tables.xlsx"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = book.Close() }()
	const sheet = "ill_vs_healthy"
	if got := book.GetSheetList(); !slices.Equal(got, []string{sheet, aboutSheet}) {
		t.Fatalf("the sheets are %q", got)
	}
	rows, _ := book.GetRows(sheet)
	formula, _ := book.GetCellFormula(sheet, "A2")
	panes, _ := book.GetPanes(sheet)
	if len(rows) != 1+len(run.Shown.Ranked[0]) || rows[1][0] != "=1+1" || formula != "" || !panes.Freeze {
		t.Errorf("%d rows; the first gene is %q, with the formula %q; panes %v", len(rows), rows[1][0], formula, panes)
	}
	about, _ := book.GetCols(aboutSheet)
	for _, name := range rows[0] {
		if strings.HasPrefix(name, "mean_") {
			name = "mean_GROUP"
		}
		if !slices.Contains(about[0], name) {
			t.Errorf("%s is not explained", name)
		}
	}
}
