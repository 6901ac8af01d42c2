package workflows

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// A Calibration says how the genes' correlation bears on the ordered k-FWER. It is gxpipe's own estimate, not a theorem.
type Calibration struct {
	// EstimatedKFWER is the error rate of the kfwer lists on these data. It is nil if Unavailable says why.
	EstimatedKFWER *float64 `json:"estimated_kfwer"`
	Level          float64  `json:"level"` // Of the kfwer-calibrated lists. Without an estimate it is that for any dependence.
	Unavailable    string   `json:"unavailable,omitempty"`
	Note           string   `json:"note"`
}

// byRSS ranks the complete genes as the true hypotheses of an ordered walk would come.
func byRSS(fit *stats.Fit, _, samples int) float64 {
	if fit.Status != stats.Tested || fit.N < samples {
		return math.NaN()
	}
	return fit.RSS
}

func (a Analysis) calibrationGenes() quota {
	return quota{byRSS, ordering.Jumps(a.K, a.Alpha) + a.K - 1}
}

// calibrate estimates the k-FWER, and holds the calibrated level between floor and α.
func (r *results) calibrate(floor float64) (Calibration, error) {
	c := Calibration{Level: floor, Note: "gxpipe's own estimate, not a theorem"}
	wanted := r.calibrationGenes()
	needed := min(wanted.genes, len(series.Where(len(r.fits), func(g int) bool { return r.fits[g].Status == stats.Tested })))
	genes := r.top(wanted)
	if len(genes) < max(needed, 1) {
		c.Unavailable = fmt.Sprintf("it needs %s with no missing value, and there are %s", words.Count(max(needed, 1), "tested gene"), words.Int(len(genes)))
		return c, nil
	}
	leading := mat.NewDense(len(genes), r.design.Model().Samples, nil)
	for k, g := range genes {
		leading.SetRow(k, r.values[g])
	}
	estimate, err := r.design.Calibrate(leading, stats.CalibrationOptions{Alpha: r.Alpha, K: r.K, Seed: r.Seed})
	if errors.Is(err, stats.ErrTooFewDF) {
		c.Unavailable = "the design is too small, with " + words.Count(r.design.DF(), "residual degree") + " of freedom where it needs 3"
		return c, nil
	}
	c.EstimatedKFWER, c.Level = &estimate.Rate, min(max(estimate.Level, floor), r.Alpha)
	return c, refusal.Wrap(err)
}

// advice says which list to prefer.
func (r *results) advice() string {
	const lead = "Prefer mdfdr when many genes change. For a short list, or when mdfdr finds little, prefer "
	if r.calibration.EstimatedKFWER == nil {
		return fmt.Sprintf("%s%s: real genes are correlated, and the error of kfwer could not be estimated, as %s. So %s is the same list.",
			lead, catalog.KFWERAnyDependence.Name, r.calibration.Unavailable, catalog.KFWERCalibrated.Name)
	}
	return fmt.Sprintf("%s%s to kfwer: with the correlation of these genes, the estimated k-FWER of kfwer is %.1f%% at a nominal %s.",
		lead, catalog.KFWERCalibrated.Name, 100**r.calibration.EstimatedKFWER, percent(r.Alpha))
}
