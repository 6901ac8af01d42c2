package stats

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gxpipe/gxpipe/internal/base/dist"
	"github.com/gxpipe/gxpipe/internal/base/parallel"
	"github.com/gxpipe/gxpipe/internal/base/random"
	"github.com/gxpipe/gxpipe/internal/base/sorted"
	"github.com/gxpipe/gxpipe/stats/internal/kernel"
	"github.com/gxpipe/gxpipe/stats/internal/permute"
)

// CalibrationOptions say which ordered k-FWER procedure to calibrate.
type CalibrationOptions struct {
	Alpha float64 // Zero means 0.05.
	K     int     // Zero means 10.
	Seed  uint64
}

// A Calibration is an estimate, not a theorem.
type Calibration struct {
	Rate  float64 // The k-FWER of testing at the level α.
	Level float64 // The level at which the k-FWER is α.
}

const calibrationDraws = 10_000

// ErrTooFewDF is the error of Calibrate for a design whose residuals say too little about correlation.
var ErrTooFewDF = errors.New("the design has fewer than 3 residual degrees of freedom")

// Calibrate estimates the k-FWER of an ordered walk on correlated genes. Give
// it the J+k−1 complete genes with the largest RSS, which stand for the first
// true hypotheses of the walk.
//
// A random direction among the residuals acts as a contrast that is surely
// false, on genes that keep their correlation. It gives each gene the p-value
// P(Beta(½, (df−1)/2) ≥ cos²), and the walk errs if the k-th smallest passes.
func (d *Design) Calibrate(leading *mat.Dense, opt CalibrationOptions) (Calibration, error) {
	alpha, k, df := cmp.Or(opt.Alpha, 0.05), cmp.Or(opt.K, 10), d.DF()
	genes, err := d.rows(leading)
	switch {
	case err != nil:
		return Calibration{}, err
	case !(alpha > 0 && alpha < 1) || k < 1:
		return Calibration{}, fmt.Errorf("alpha is %v and k is %d; alpha must lie between 0 and 1, and k be at least 1", alpha, k)
	case df < 3:
		return Calibration{}, ErrTooFewDF
	case genes < k:
		return Calibration{Level: 1}, nil
	}
	rows, dimensions, err := d.residualDirections(leading)
	if err != nil {
		return Calibration{}, err
	}
	cosines := make([]float64, calibrationDraws) // The k-th largest cos² of each draw.
	parallel.For(calibrationDraws, 20*kernel.Lanes, func(lo, hi int) {
		panel, squares := make([]float64, dimensions*kernel.Lanes), make([]float64, kernel.Padded(genes)*kernel.Lanes)
		for first := lo; first < hi; first += kernel.Lanes {
			lengths := drawDirections(panel, df, opt.Seed, first)
			rows.Multiply(squares, 0, genes, panel, kernel.Square)
			for l := range min(kernel.Lanes, hi-first) {
				top := permute.NewLargest(k)
				for g := range genes {
					top.Add(squares[g*kernel.Lanes+l])
				}
				cosines[first+l] = min(1, top.Kth()/lengths[l])
			}
		}
	})
	nu := float64(df - 1)
	critical, errs := dist.Critical(func(t float64) float64 { return dist.Student(t, nu) }, alpha), 0.0
	for _, c := range cosines {
		if c*nu >= critical*critical*(1-c) {
			errs++
		}
	}
	c := sorted.Quantile(sorted.Values(cosines), 1-alpha)
	return Calibration{Rate: errs / calibrationDraws, Level: dist.F(c*nu/(1-c), 1, nu)}, nil
}

// residualDirections returns the genes' unit residuals, in an orthonormal basis of the space that they span.
func (d *Design) residualDirections(y *mat.Dense) (rows kernel.Rows, dimensions int, err error) {
	genes, _ := y.Dims()
	dimensions = min(genes, d.DF())
	rows = kernel.NewRows(genes, dimensions)
	var axes [][]float64
	f, coordinates := newFitter(d, genes), make([]float64, dimensions)
	for g := range genes {
		fit := f.fit(y.RawRowView(g), nil)
		if fit.Status != Tested || fit.Unscaled != nil {
			return rows, 0, fmt.Errorf("gene %d has missing values, or cannot be tested", g+1)
		}
		v := floats.ScaleTo(make([]float64, len(f.residuals)), 1/math.Sqrt(fit.RSS), f.residuals)
		clear(coordinates)
		if project(v, axes, coordinates); len(axes) < dimensions {
			project(v, axes, coordinates)
			if rest := floats.Norm(v, 2); rest > dependent {
				floats.Scale(1/rest, v)
				coordinates[len(axes)], axes = rest, append(axes, v)
			}
		}
		rows.Set(g, coordinates)
	}
	return rows, dimensions, nil
}

// drawDirections fills a panel with the leading coordinates of normal vectors in df dimensions, and returns their squared lengths.
func drawDirections(panel []float64, df int, seed uint64, first int) (lengths [kernel.Lanes]float64) {
	dimensions := len(panel) / kernel.Lanes
	for l := range lengths {
		rng := random.Draw(seed, first+l)
		for j := range dimensions {
			z := rng.NormFloat64()
			panel[j*kernel.Lanes+l] = z
			lengths[l] += z * z
		}
		if df > dimensions {
			lengths[l] += distuv.ChiSquared{K: float64(df - dimensions), Src: rng}.Rand()
		}
	}
	return lengths
}
