package screening_test

import (
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/screening"
)

func TestAdjustedPValuesMatchR(t *testing.T) {
	t.Parallel()
	table, err := ingest.ReadTable("../testdata/expected/adjusted-p.tsv", ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	column := func(name string) []float64 {
		values, err := table.Numbers(slices.Index(table.Names(), name))
		if err != nil {
			t.Fatal(err)
		}
		return values
	}
	for name, adjust := range map[string]func([]float64) []float64{
		"bonferroni": screening.Bonferroni, "holm": screening.Holm, "hochberg": screening.Hochberg,
		"bh": screening.BH, "by": screening.BY,
	} {
		if !approx.Slices(adjust(column("p")), column(name), 1e-10) {
			t.Errorf("%s differs from p.adjust", name)
		}
	}
}

// Somerville and Hemmelmann's Table 9.3, whose k is ours less 1.
func TestAugmentationMatchesTable93(t *testing.T) {
	t.Parallel()
	for k, row := range map[int][2]int{
		0: {32, 3}, 1: {48, 4}, 2: {67, 5}, 3: {78, 5}, 4: {94, 6},
		9: {131, 4}, 14: {157, 1}, 17: {170, 0}, 18: {175, -1},
	} {
		selected := append(slices.Repeat([]bool{true}, row[0]), make([]bool, 20)...)
		augmented, ok, err := screening.Augment(make([]float64, len(selected)), selected, k+1, 0.1)
		// For k = 3 they print 6, but (3 + 6)/(78 + 6) is 0.107.
		added := series.Count(augmented, true) - row[0]
		if err != nil || ok != (row[1] >= 0) || added != max(row[1], 0) {
			t.Errorf("k = %d: added %d (%v, %v), want %d", k, added, ok, err, row[1])
		}
	}
}
