package simulate

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// calibratedLevel returns the level of the list kfwer-calibrated: the estimate from the
// J+k−1 genes with the largest RSS, held between the level for any dependence and α.
func calibratedLevel(
	design *stats.Design, y *mat.Dense, fits []stats.Fit, opt stats.CalibrationOptions,
) (float64, error) {
	rss := make([]float64, len(fits))
	for g, fit := range fits {
		rss[g] = fit.RSS
	}
	leading := ordering.Descending(rss)[:ordering.Jumps(opt.K, opt.Alpha)+opt.K-1]
	estimate, err := design.Calibrate(series.Submatrix(y, leading, series.Indices(design.Model().Samples)), opt)
	if err != nil {
		return 0, err
	}
	cautious, err := ordering.KFWER(ordering.Options{Alpha: opt.Alpha, K: opt.K, Dependence: ordering.Any})
	if err != nil {
		return 0, err
	}
	return min(max(estimate.Level, cautious.Level()), opt.Alpha), nil
}

// The synthetic genes share one factor, as a batch or the quality of the RNA would make them.
func TestCalibrationRestoresTheKFWEROfCorrelatedGenes(t *testing.T) {
	t.Parallel()
	const genes, changed, k, rho = 80, 6, 5, 0.5
	model := groupModel([]int{5, 5}, false)
	design, err := stats.NewDesign(model)
	if err != nil {
		t.Fatal(err)
	}
	effects := leadingEffects(genes, changed, 3)
	walk := func(run int, alpha float64, calibrate bool) (float64, error) {
		rng := random.Draw(1, run)
		y := noise(rng, genes, model.Samples, rho, genes)
		shift(y, model.Groups.Codes, effects)
		fits, tests, err := fitAndTest(design, y, stats.Options{})
		if err != nil {
			return 0, err
		}
		opt := ordering.Options{Alpha: alpha, K: k}
		if calibrate {
			calibration := stats.CalibrationOptions{Alpha: alpha, K: k, Seed: rng.Uint64()}
			opt.Level, err = calibratedLevel(design, y, fits, calibration)
			if err != nil {
				return 0, err
			}
		}
		w, err := ordering.KFWER(opt)
		if err != nil {
			return 0, err
		}
		selected := w.Select(tests.Contrasts.P, ordering.Descending(tests.Contrasts.Key))
		return count(selected, effects).kFWER(k).err, nil
	}
	plain := trial{"kfwer", 1500, func(run int, alpha float64) (float64, error) {
		return walk(run, alpha, false)
	}}
	calibrated := trial{"kfwer-calibrated", 400, func(run int, alpha float64) (float64, error) {
		return walk(run, alpha, true)
	}}

	if rate := plain.rate(t, nominal); keepsNominal(rate) {
		t.Errorf("without calibration the k-FWER is only %.3f, so these genes put it to no test", rate.Value())
	}
	// A rate far below the nominal one would be a fault too: it would waste power.
	if rate := calibrated.rate(t, nominal); !approx.Absolute(rate.Value(), nominal, 3*rate.SE()) {
		t.Errorf("the calibrated k-FWER is %.3f ± %.3f, want %v", rate.Value(), rate.SE(), nominal)
	}
	if rate := calibrated.rate(t, 2*nominal); keepsNominal(rate) {
		t.Errorf("the calibrated walk passes even at twice its α, with a k-FWER of %.3f", rate.Value())
	}
}
