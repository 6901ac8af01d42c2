package report

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"html"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/study"
	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func pageOf(t *testing.T, s *Study) string {
	t.Helper()
	var page strings.Builder
	if err := New(s).Write(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// between returns what the page has between the first start and the next end.
func between(t *testing.T, page, start, end string) string {
	t.Helper()
	_, rest, started := strings.Cut(page, start)
	inside, _, ended := strings.Cut(rest, end)
	if !started || !ended {
		t.Fatalf("the page has no %s…%s", start, end)
	}
	return inside
}

// labels returns the texts of each figure, by its name. It fails unless every figure is well-formed XML.
func labels(t *testing.T, s *Study) map[string][]string {
	t.Helper()
	all := map[string][]string{}
	for _, f := range New(s).Figures() {
		svg := string(f.SVG())
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil {
			t.Errorf("%s: %v", f.Name, err)
		}
		if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Errorf("%s has a mark with no place", f.Name)
		}
		all[f.Name] = nil
		for _, match := range regexp.MustCompile(`<text[^>]*>([^<]*)</text>`).FindAllStringSubmatch(svg, -1) {
			all[f.Name] = append(all[f.Name], html.UnescapeString(match[1]))
		}
	}
	return all
}

func TestTheHeadlineCountsGenesOfTheRightList(t *testing.T) {
	t.Parallel()
	s := smallStudy()
	want := func(start string) {
		t.Helper()
		if got := between(t, pageOf(t, s), "<h1>", "</h1>"); !strings.HasPrefix(got, start) {
			t.Errorf("got %q, want %q", got, start)
		}
	}
	want("3 of 6 genes changed, at a directional false discovery rate of 5%.") // They have five calls.
	s.Lists[0] = listOf("mdfdr", noCalls...)
	want("None of the 6 tested genes was called") // The ordered list is no answer.
	s.Lists[1].Short = true
	want("None of the 6 tested genes was called") // Fewer than k calls may all be false.
	s.K = 2
	want("No gene passes at a directional false discovery rate of 5%. " +
		"The short list, which allows up to 1 false call in each contrast, has 2 of 6 genes.")
	s.Lists[1] = listOf("kfwer", noCalls...)
	want("None of the 6 tested genes was called")
}

func TestTheCountsKeepTheirDirections(t *testing.T) {
	t.Parallel()
	s := smallStudy()
	s.Lists[1].Ordered = true
	row := between(t, pageOf(t, s), `<th scope="row">b_vs_a</th>`, "</tr>")
	got := regexp.MustCompile(`\d+ (up|down)`).FindAllString(strings.ReplaceAll(row, "&nbsp;", " "), -1)
	if want := []string{"2 up", "1 down"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheFiguresSayWhatWasCalled(t *testing.T) {
	t.Parallel()
	got := labels(t, smallStudy())
	for name, texts := range map[string][]string{
		"samples-pca":       {"a", "b", "c", "a1", "a2", "b1", "b2", "c1", "c2"},
		"samples-distances": {"a1", "c2"},
		"ma-b_vs_a":         {"2 up", "1 down", "g0", "g1"},
		"mean-variance":     {"Mean and variance"},
		"samples-values":    {"a1", "c2"},
		"volcano-b_vs_a":    {"2 up", "1 down", "g0", "g1"},
		"volcano-c_vs_a":    {"1 up", "1 down"},
		"walk-b_vs_a":       {"2 up", "0 down", "stopped after 4 genes", "log10 M2"},
		"walk-c_vs_a":       {"1 up", "0 down"},
		"p-values":          {"p-values"},
		"patterns":          {"b_vs_a", "c_vs_a"},
		"heat-map":          {"g0", "g1", "g3"},
	} {
		for _, text := range texts {
			if !slices.Contains(got[name], text) {
				t.Errorf("%s does not say %q, but only %q", name, text, got[name])
			}
		}
	}
	if slices.Contains(got["heat-map"], "g2") {
		t.Error("the heat map shows a gene that was not called")
	}
	// One gene is in the first contrast alone, none in the second alone, and two in both.
	venn := []string{"Overlap of the contrasts", "b_vs_a", "c_vs_a", "1", "0", "2"}
	if !slices.Equal(got["overlap"], venn) {
		t.Errorf("the Venn diagram says %q, want %q", got["overlap"], venn)
	}
}

func TestTheFiguresFallBackOnTheShortList(t *testing.T) {
	t.Parallel()
	s := smallStudy()
	s.K, s.Lists[1].Short = 2, true
	s.Lists[0] = listOf("mdfdr", noCalls...)
	if got := labels(t, s)["volcano-b_vs_a"]; !slices.Contains(got, "2 up") || !slices.Contains(got, "0 down") {
		t.Errorf("the volcano says %q", got)
	}
}

func TestAPValueOfZeroIsDrawn(t *testing.T) {
	t.Parallel()
	s := smallStudy()
	s.Tests.P[0] = 0
	got := labels(t, s)
	const note = "p = 0 (below 1e-308)"
	if !slices.Contains(got["volcano-b_vs_a"], note) || slices.Contains(got["volcano-c_vs_a"], note) {
		t.Errorf("the volcanoes say %q and %q", got["volcano-b_vs_a"], got["volcano-c_vs_a"])
	}
}

func TestWithNothingTestedOnlyTheSamplesAreDrawn(t *testing.T) {
	t.Parallel()
	s := smallStudy()
	s.Tested = 0
	got := slices.Sorted(maps.Keys(labels(t, s)))
	if want := []string{"samples-distances", "samples-pca", "samples-values"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// The p-values are 0.001, 0.012, 0.3, 0.019, 0.6 and 0.045 along the order, and α is 0.05. At k = 1 the walk stops
// at its first failure, and at a larger k it reaches the end. The step-downs stop at the i-th smallest p-value, which
// is above its level. With n = min(6, 6 + k − i), that is the α-quantile of Beta(k, n − k + 1), or kα/n:
//
//	k  Guo–Romano     Lehmann–Romano
//	1  i = 2: 0.0102  i = 2: 0.01
//	2  i = 5: 0.135   i = 4: 0.025
//	3  i = 5: 0.249   i = 4: 0.03
//	5  i = 6: 0.549   i = 4: 0.0417
func TestTheKTable(t *testing.T) {
	t.Parallel()
	got, err := smallStudy().kTable()
	if err != nil {
		t.Fatal(err)
	}
	want := []kRow{
		{K: 1, Genes: []int{2, 1, 1}},
		{K: 2, Genes: []int{4, 4, 3}},
		{K: 3, Genes: []int{4, 4, 3}, Chosen: true},
		{K: 5, Genes: []int{4, 5, 3}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	row := between(t, pageOf(t, smallStudy()), `<tr class="chosen">`, "</tr>")
	if row != `<th scope="row">3 (this run)</th><td>4</td><td>4</td><td>3</td>` {
		t.Errorf("the run's own row is %s", row)
	}
}

type geneTable struct {
	IDs     []string `json:"ids"`
	Symbols []string `json:"symbols"`
	Rows    [][]any  `json:"rows"`
	Plots   []struct{ Points []float64 }
}

func geneTableOf(t *testing.T, page string) (table geneTable) {
	t.Helper()
	data := between(t, page, `<script id="data" type="application/json">`, "</script>")
	if err := json.Unmarshal([]byte(data), &table); err != nil {
		t.Fatal(err)
	}
	return table
}

func TestTheGeneTable(t *testing.T) {
	t.Parallel()
	table := geneTableOf(t, pageOf(t, smallStudy()))
	if want := []string{"g0", "g1", "g3", "g5", "g2", "g4"}; !slices.Equal(table.IDs, want) {
		t.Fatalf("the genes are %q, want %q", table.IDs, want)
	}
	// g1 has the values 5, 6, 9, 10, 1 and 2: steps 1820, 2275, 3640, 4095, 0 and 455 from 1, in base 64.
	want := []any{1.0, "+-+.", "ccjj44__AAHH", 1.0, 9.0, 0.012, 4.0, 0.024, -4.0, 0.024}
	if !slices.Equal(table.Rows[1], want) {
		t.Errorf("g1 is %v, want %v", table.Rows[1], want)
	}
	if values := table.Rows[4][2].(string); values[8:10] != "~~" {
		t.Errorf("g2 is %s, which does not mark its missing fifth value", values)
	}
}

func TestUsersTextIsNeverMarkup(t *testing.T) {
	t.Parallel()
	const text = `</script><u a="'&`
	s := smallStudy()
	for _, field := range []*string{
		&s.Command, &s.Description, &s.Up, &s.Advice, &s.Methods, &s.OrderName, &s.EstimateNames[0],
		&s.IDs[0], &s.Samples[0], &s.Contrasts[0], &s.Model.Groups.Levels[0],
	} {
		*field = text
	}
	s.Symbols = []string{"", text, "", "", "", ""}
	s.Sheet = []study.Variable{{Name: text, Cells: []string{text, "", "", "", "", ""}}}
	s.Flags = []string{"noisy", "", "", "", "", ""}
	s.Notes, s.Warnings = []string{text}, []string{text}
	s.GeneSets = &GeneSets{text, []ContrastSets{{text, text, []Set{{Name: text, Direction: "up", Genes: text}}}}}

	page := pageOf(t, s)
	if strings.Contains(page, "<u ") || strings.Count(page, "</script>") != 2 {
		t.Error("the text became markup")
	}
	if got := html.UnescapeString(between(t, page, "<pre>", "</pre>")); got != text {
		t.Errorf("the command reads %q", got)
	}
	if table := geneTableOf(t, page); table.IDs[0] != text || table.Symbols[1] != text {
		t.Errorf("the table has %q and %q", table.IDs, table.Symbols)
	}
	figures := labels(t, s)
	if !slices.Contains(figures["heat-map"], text) {
		t.Errorf("the heat map says %q", figures["heat-map"])
	}
	for name := range figures {
		if strings.ContainsAny(name, `/<"' `) {
			t.Errorf("a figure's file is named %q", name)
		}
	}
}

func TestThePolicyAllowsThePagesOwnScript(t *testing.T) {
	t.Parallel()
	page := pageOf(t, smallStudy())
	digest := sha256.Sum256([]byte(between(t, page, "<script>", "</script>")))
	allowed := html.UnescapeString(between(t, page, "script-src 'sha256-", "'"))
	if want := base64.StdEncoding.EncodeToString(digest[:]); allowed != want {
		t.Errorf("the policy allows %s, and the script is %s", allowed, want)
	}
}

// The rows are orthogonal, with sums of squares 36 and 4, so they are the components themselves.
func TestPrincipalComponents(t *testing.T) {
	t.Parallel()
	want := [2][]float64{{-3, -3, 3, 3}, {-1, 1, -1, 1}}
	for _, genes := range []int{2, 5} { // Fewer genes than samples, and more.
		x := mat.NewDense(genes, 4, nil)
		x.SetRow(0, want[1])
		x.SetRow(1, want[0])
		scores, shares, ok := principalComponents(x)
		if !ok || !approx.Relative(shares[0], 0.9, 1e-12) || !approx.Relative(shares[1], 0.1, 1e-12) {
			t.Fatalf("with %d genes the shares are %v", genes, shares)
		}
		for c := range want {
			if !slices.EqualFunc(scores[c], want[c], func(a, b float64) bool { return approx.Signed(a, b, 1e-12) }) {
				t.Errorf("with %d genes component %d is %v, want %v", genes, c+1, scores[c], want[c])
			}
		}
	}
}

func TestTheHeatMapCentresAndScales(t *testing.T) {
	t.Parallel()
	s := smallStudy()
	got := s.standardised([]float64{3, 3, 7, 7, math.NaN(), math.NaN()})
	for i, want := range []float64{-1, -1, 1, 1} {
		if !approx.Signed(got[i], want, 1e-12) || !math.IsNaN(got[5]) {
			t.Fatalf("got %v", got)
		}
	}
}
