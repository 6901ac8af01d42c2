package stats

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Grandhi's critical value of 2.657 is the 0.025 point, and the 0.05 point is 2.369.
func TestMarginsInvertDunnett(t *testing.T) {
	t.Parallel()
	_, tests := mustTest(t, mustDesign(t, groupsOf(8, 13, 25, 14)), noise(1, 2, 60), Options{})
	for level, want := range map[float64]float64{0.0500085121: 2.369, 0.0249715577: 2.657} {
		margins, err := tests.Margins(level, []bool{true, false}, true)
		mustSucceed(t, err)
		critical := floats.DivTo(make([]float64, 3), margins[:3], tests.SE[:3])
		wantWithin(t, "critical values", 1e-7, critical, want, want, want)
		wantMissing(t, "the gene that was not chosen", margins[3:]...)
	}
}

// The values are R's qt(1 − 0.05/4, df) times lm's standard errors.
func TestBonferroniMarginsMatchR(t *testing.T) {
	t.Parallel()
	y := matrixOf(wholeGene, gappedGene, wholeGene, make([]float64, 12))
	_, tests := mustTest(t, mustDesign(t, groupsOf(3, 4, 5)), y, Options{})
	margins, err := tests.Margins(0.05, []bool{true, true, true, true}, false)
	mustSucceed(t, err)
	wantValues(t, "margins", margins[:6], 2.251427804, 2.152776738, 2.773236169, 2.773236169, 2.251427804, 2.152776738)
	wantMissing(t, "the untested gene", margins[6:]...)
	_, err = tests.Margins(0.05, []bool{true}, false)
	wantRefusal(t, err, "one entry a gene")
}
