package simulate

import (
	"flag"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/approx"
)

var everyCell = flag.Bool("every-cell", false,
	"reproduce all of Finos and Farcomeni's Tables 2 to 7, which takes over a minute")

// The LR columns of Tables 5 to 7 were evidently run at α = 0.05, so they are left out.
func TestFinosAndFarcomeniTables(t *testing.T) {
	t.Parallel()
	opt := Options{Values: map[string]string{"genes": "500", "samples": "5,10"}}
	if *everyCell {
		opt.Values = nil
	}
	rows, err := finosFarcomeni.Run(t.Context(), opt)
	printed, readErr := ingest.ReadTable("../../testdata/expected/finos-farcomeni.tsv", ingest.Options{})
	if err != nil || readErr != nil {
		t.Fatal(err, readErr)
	}
	compared, largest := 0, [2]float64{}
	for i := range printed.Rows() {
		cell := func(column int) string { return printed.Columns[column].Values[i] }
		for _, row := range rows {
			setting := []string{row.Values[0], row.Values[1], row.Values[2], row.Values[6], row.Method}
			sameSetting := slices.Equal(setting, []string{cell(0), cell(1), cell(2), cell(3), cell(4)})
			misprinted := cell(0) == "0.01" && row.Method == "lehmann-romano"
			if !sameSetting || misprinted {
				continue
			}
			compared++
			for k, ours := range []Mean{row.Power, row.Error} {
				theirs, err := strconv.ParseFloat(cell(5+k), 64)
				largest[k] = max(largest[k], math.Abs(ours.Value()-theirs))
				if err != nil || !approx.Absolute(ours.Value(), theirs, max(0.02, 3*ours.SE())) {
					t.Errorf("%s %v: %.3f, and the paper has %s", row.Method, row.Values, ours.Value(), cell(5+k))
				}
			}
		}
	}
	t.Logf("%d cells; the largest differences in power and error rate are %.3f", compared, largest)
	if compared != len(rows)*5/6 {
		t.Errorf("compared %d of %d rows", compared, len(rows))
	}
}

// Grandhi's equation (4.8) gives 0.05 + 0.002824 − 0.00018.
func TestTheCauchyCounterExample(t *testing.T) {
	t.Parallel()
	values := map[string]string{"distribution": "cauchy", "effect": "100"}
	rows, err := directional.Run(t.Context(), Options{Values: values, Runs: 300_000})
	if err != nil {
		t.Fatal(err)
	}
	atAlpha, halving := rows[0].Error, rows[1].Error
	if !approx.Absolute(atAlpha.Value(), 0.05264, 3*atAlpha.SE()) || !(atAlpha.Value() >= 0.05+3*atAlpha.SE()) {
		t.Errorf("the mdFWER at the level α is %v, want 0.05264, and clearly above 0.05", atAlpha.Value())
	}
	if !(halving.Value() <= 0.05) {
		t.Errorf("the mdFWER at the levels α/2^(i−1) is %v, want at most 0.05", halving.Value())
	}
}
