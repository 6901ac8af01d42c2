package screening_test

import (
	"math"
	"slices"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/screening"
)

// The wanted values are the papers' formulas, worked out in R with pbinom and cummax.
func TestGeneralisedProceduresMatchTheirFormulas(t *testing.T) {
	t.Parallel()
	missing := math.NaN()
	p := []float64{0.012, 0.0004, 0.31, 0.019, 0.0021, 0.04, 0.019, 0.0095, missing}
	check := func(name string, want ...float64) func([]float64, error) {
		return func(got []float64, err error) {
			t.Helper()
			if err != nil || !approx.Slices(got, append(want, missing), 1e-10) {
				t.Errorf("%s gives %v (%v), want %v", name, got, err, want)
			}
		}
	}
	check("Šidák",
		0.0920633303313, 0.00319552358221, 0.948620162557, 0.142267118881,
		0.0166770372569, 0.278610421016, 0.142267118881, 0.0735204471583,
	)(screening.Sidak(p), nil)
	check("Lehmann–Romano",
		0.028, 0.00106666666667, 0.31, 0.038, 0.0056, 0.0533333333333, 0.038, 0.0253333333333,
	)(screening.LehmannRomano(p, screening.KFWEROptions{K: 3}))
	check("Lehmann–Romano at the default k of 10",
		0.0096, 0.00032, 0.248, 0.0152, 0.00168, 0.032, 0.0152, 0.0076,
	)(screening.LehmannRomano(p, screening.KFWEROptions{}))
	check("Guo–Romano",
		5.83338643506e-05, 3.57862743949e-09, 0.029791, 0.000131404224105,
		5.14545597586e-07, 0.00024832, 0.000131404224105, 4.63283309254e-05,
	)(screening.GuoRomano(p, screening.KFWEROptions{K: 3}))
	check("Guo–Romano in a single step",
		9.24962157673e-05, 3.57862743949e-09, 0.473564408675, 0.000357555493325,
		5.14545597586e-07, 0.00307967904317, 0.000357555493325, 4.63283309254e-05,
	)(screening.GuoRomano(p, screening.KFWEROptions{K: 3, SingleStep: true}))
	check("Guo–Romano with fewer tests than k",
		0, 0, 0, 0, 0, 0, 0, 0,
	)(screening.GuoRomano(p, screening.KFWEROptions{K: 9}))
	check("the FDP step-down",
		0.057, 0.0032, 0.31, 0.057, 0.0147, 0.06, 0.057, 0.057,
	)(screening.LehmannRomanoFDP(p, screening.FDPOptions{Gamma: 0.25}))
	check("the FDP step-down for any dependence",
		0.1045, 0.00586666666667, 0.568333333333, 0.1045, 0.02695, 0.11, 0.1045, 0.1045,
	)(screening.LehmannRomanoFDP(p, screening.FDPOptions{Gamma: 0.25, AnyDependence: true}))
}

// In floating point, 0.29·100 is just under 29.
func TestAugmentCountsAShareThatIsExactlyGamma(t *testing.T) {
	t.Parallel()
	_, ok, err := screening.Augment(make([]float64, 100), slices.Repeat([]bool{true}, 100), 30, 0.29)
	if err != nil || !ok {
		t.Errorf("29 errors in 100 are not within γ = 0.29 (%v)", err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	t.Parallel()
	p := []float64{0.5}
	_, negativeK := screening.LehmannRomano(p, screening.KFWEROptions{K: -1})
	_, wholeGamma := screening.LehmannRomanoFDP(p, screening.FDPOptions{Gamma: 1})
	_, _, missingGamma := screening.Augment(p, []bool{true}, 1, math.NaN())
	_, _, zeroK := screening.Augment(p, []bool{true}, 0, 0.1)
	_, _, noDecisions := screening.Augment(p, nil, 1, 0.1)
	for i, err := range []error{negativeK, wholeGamma, missingGamma, zeroK, noDecisions} {
		if err == nil {
			t.Errorf("case %d was accepted", i+1)
		}
	}
	for _, opt := range []screening.SomervilleOptions{
		{Alpha: 1}, {Alpha: math.NaN()}, {DF: 0.5}, {Rho: 1}, {MCV: -1}, {MCV: math.Inf(1)}, {Steps: -1},
		{Steps: 2, K: 2}, {BH: true, Unique: 3}, {BH: true, Constants: p}, {Constants: p, Unique: 3},
		{Constants: []float64{}}, {Constants: []float64{math.NaN()}}, {Constants: []float64{0.1}, K: 1},
	} {
		if _, err := screening.Somerville(10, opt); err == nil {
			t.Errorf("%+v was accepted", opt)
		}
	}
}
