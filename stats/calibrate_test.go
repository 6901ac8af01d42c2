package stats

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// With three residual degrees of freedom, a gene's p-value is 1 − |cos|, and it passes when the
// direction falls in two caps of the sphere with the area α. At α = 0.2 the caps of orthogonal
// genes do not meet, so m of them give one false call with the chance mα, and never two.
func TestCalibrationMatchesTheAreasOfCaps(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, Model{Samples: 4})
	a, b, c := []float64{6, 6, 4, 4}, []float64{3, -3, 3, -3}, []float64{1, -1, -1, 1}
	for name, want := range map[string]struct {
		y           *mat.Dense
		k           int
		rate, level float64
	}{
		"one gene":                 {matrixOf(a), 1, 0.2, 0.2},
		"two orthogonal genes":     {matrixOf(a, b), 1, 0.4, 0.1},
		"three orthogonal genes":   {matrixOf(a, b, c), 1, 0.6, 0.2 / 3},
		"only one gene has a twin": {matrixOf(a, a, b, c), 2, 0.2, 0.2},
		"fewer genes than k":       {matrixOf(a, b), 3, 0, 1},
	} {
		got, err := d.Calibrate(want.y, CalibrationOptions{Alpha: 0.2, K: want.k})
		mustSucceed(t, err)
		wantWithin(t, name, 0.015, []float64{got.Rate, got.Level}, want.rate, want.level) // Three standard errors.
	}
}

func TestCalibrationSeesCorrelation(t *testing.T) {
	t.Parallel()
	const genes, samples = 110, 40 // J + k − 1 at the defaults.
	d := mustDesign(t, groupsOf(20, 20))
	y := noise(5, genes, samples)
	independent, err := d.Calibrate(y, CalibrationOptions{})
	mustSucceed(t, err)
	wantWithin(t, "rate of independent genes", 0.015, []float64{independent.Rate}, 0.05)
	wantWithin(t, "level of independent genes", 0.005, []float64{independent.Level}, 0.05)

	shared := noise(6, 1, samples)
	y.Apply(func(_, sample int, v float64) float64 { return v + 0.8*shared.At(0, sample) }, y)
	correlated, err := d.Calibrate(y, CalibrationOptions{})
	mustSucceed(t, err)
	seen := correlated.Rate >= 0.1 && correlated.Level <= 0.025
	if !seen {
		t.Errorf("correlated genes: %+v, want a rate above 0.1 and a level below 0.025", correlated)
	}
}

func TestCalibrateRefusesWhatItCannotEstimate(t *testing.T) {
	t.Parallel()
	d := mustDesign(t, groupsOf(3, 4, 5))
	y := matrixOf(wholeGene, gappedGene)
	_, err := d.Calibrate(y, CalibrationOptions{K: 1})
	wantRefusal(t, err, "gene 2 has missing values")
	for _, opt := range []CalibrationOptions{{Alpha: 1}, {Alpha: -0.1}, {Alpha: nan}, {K: -1}} {
		_, err = d.Calibrate(y, opt)
		wantRefusal(t, err, "alpha must lie between 0 and 1")
	}
	_, err = mustDesign(t, groupsOf(2, 2)).Calibrate(noise(1, 20, 4), CalibrationOptions{})
	if !errors.Is(err, ErrTooFewDF) {
		t.Errorf("two residual degrees of freedom: got %v", err)
	}
}
