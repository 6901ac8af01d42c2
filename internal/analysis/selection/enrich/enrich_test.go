package enrich

import (
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
)

func TestTailMatchesPhyper(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		hits, set, drawn, background int
		want                         float64 // phyper(hits − 1, set, background − set, drawn, lower.tail = FALSE)
	}{
		{5, 20, 50, 1000, 0.00224058404204}, {1, 5, 10, 1000, 0.0491062954283},
		{30, 100, 500, 20000, 2.13358365658e-24},
		{12, 300, 60, 1000, 0.974141078497}, {300, 300, 400, 20000, 0}, {0, 20, 50, 1000, 1},
		{3, 4, 5, 10, 0.261904761905}, {1, 3, 5, 10, 0.916666666667}, {4, 4, 5, 10, 0.0238095238095},
		{5, 4, 5, 10, 0}, {3, 8, 5, 10, 1},
	} {
		if got := Tail(c.hits, c.set, c.drawn, c.background); !approx.Relative(got, c.want, 1e-9) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestSetsWithNoTestedGeneDoNotCount(t *testing.T) {
	t.Parallel()
	results := Test([][]int{{2, 3}, nil, {0, 1}}, []bool{true, true, false, false})
	if len(results) != 2 {
		t.Fatalf("got %+v", results)
	}
	best := results[0]
	if best.Set != 2 || best.Size != 2 || !slices.Equal(best.Hits, []int{0, 1}) {
		t.Errorf("the best set is %+v", best)
	}
	if !approx.Slices([]float64{best.Expected, best.P, best.Adjusted}, []float64{1, 1.0 / 6, 2.0 / 6}, 1e-12) {
		t.Errorf("the best set is %+v", best)
	}
}
