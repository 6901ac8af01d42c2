package stats

import (
	"errors"
	"math"

	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/stats/internal/smooth"
)

// Detrend replaces the order in t by the residual of log M2 from a smooth curve
// in the genes' means. That keeps noisy, weakly expressed genes from leading
// the order. Mean and M2 are both blind to the groups, so the guarantee stays.
// In a one-sample test the mean is the effect itself, and Detrend refuses.
func (d *Design) Detrend(t *Tests, fits []Fit) error {
	if d.model.oneSample() {
		return errors.New("in a one-sample test the mean is the effect under test, so an order that uses it voids the guarantee")
	}
	tested := series.Where(len(fits), func(g int) bool { return fits[g].Status == Tested })
	means, logs := make([]float64, len(tested)), make([]float64, len(tested))
	for k, g := range tested {
		means[k] = fits[g].Mean
	}
	for _, o := range []*Ordered{&t.Genes, &t.Contrasts} {
		m2 := o.Key
		o.Key = series.Missing(len(m2))
		width := len(o.M2) / max(len(fits), 1)
		for column := range width {
			for k, g := range tested {
				logs[k] = math.Log(max(m2[g*width+column], 1e-300))
			}
			trend, _ := smooth.Spline(means, logs)
			for k, g := range tested {
				o.Key[g*width+column] = logs[k] - trend[k]
			}
		}
	}
	return nil
}
