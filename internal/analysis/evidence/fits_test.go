package evidence

import (
	"reflect"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/stats"
)

func TestFitsComeBackAsTheyWent(t *testing.T) {
	t.Parallel()
	linear := stats.Linear{DF: 4, RSS: 1.5, Explained: 2.5, Effects: []float64{1, -2}}
	incomplete := stats.Linear{DF: 3, RSS: 1, Effects: []float64{3, 4}, Unscaled: []float64{1, 0.5, 1}}
	first := []stats.Fit{
		{Status: stats.NoValues},
		{Status: stats.Tested, N: 7, Mean: 8, Linear: linear},
		{Status: stats.Tested, N: 6, Mean: 9, Linear: incomplete, Void: []int{1}},
	}
	second := []stats.Fit{
		{Status: stats.Tested, N: 7, Linear: linear, Weighted: &incomplete},
		{Status: LowCount},
		{Status: stats.Tested, N: 7, Linear: linear, Separate: []stats.Estimate{{Value: 1}}, Free: []stats.Outcome{{P: 1}}},
	}
	all := slices.Concat(first, second)
	order := []int{4, 2, 0, 5, 1, 3}
	fits := joinFits(NewFits(first), new(Fits), NewFits(second)).reordered(order)
	for gene, from := range order {
		if got := fits.At(gene); !reflect.DeepEqual(got, all[from]) || fits.Status(gene) != got.Status {
			t.Errorf("gene %d has %+v, want %+v", gene, got, all[from])
		}
	}
	if got := fits.countTested(); got != 4 {
		t.Errorf("%d genes are tested, want 4", got)
	}
}
