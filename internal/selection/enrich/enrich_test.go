package enrich

import (
	"math"
	"slices"
	"testing"
)

func TestTailMatchesPhyper(t *testing.T) {
	for _, c := range []struct {
		hits, set, drawn, background int
		want                         float64 // phyper(hits − 1, set, background − set, drawn, lower.tail = FALSE)
	}{
		{5, 20, 50, 1000, 0.00224058404204}, {1, 5, 10, 1000, 0.0491062954283}, {30, 100, 500, 20000, 2.13358365658e-24},
		{12, 300, 60, 1000, 0.974141078497}, {300, 300, 400, 20000, 0}, {0, 20, 50, 1000, 1},
	} {
		if got := Tail(c.hits, c.set, c.drawn, c.background); !(math.Abs(got-c.want) <= 1e-9*c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestSetsWithNoTestedGeneDoNotCount(t *testing.T) {
	results := Test([][]int{{2, 3}, nil, {0, 1}}, []bool{true, true, false, false})
	if len(results) != 2 || results[0].Set != 2 || !slices.Equal(results[0].Hits, []int{0, 1}) || math.Abs(results[0].Adjusted-2.0/6) > 1e-12 {
		t.Errorf("got %+v", results)
	}
}
