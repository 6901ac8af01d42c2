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
	"github.com/gxpipe/gxpipe/stats/internal/linear"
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
	alpha := cmp.Or(opt.Alpha, 0.05)
	k := cmp.Or(opt.K, 10)
	validAlpha := alpha > 0 && alpha < 1
	genes, err := d.countGenes(leading)
	switch {
	case err != nil:
		return Calibration{}, err
	case !validAlpha || k < 1:
		return Calibration{}, fmt.Errorf("alpha is %v and k is %d; "+
			"alpha must lie between 0 and 1, and k be at least 1", alpha, k)
	case d.DF() < 3:
		return Calibration{}, ErrTooFewDF
	case genes < k: // There cannot be k false calls.
		return Calibration{Level: 1}, nil
	}
	residuals, err := d.unitResiduals(leading)
	if err != nil {
		return Calibration{}, err
	}
	squaredCosines := residuals.kthSquaredCosines(k, opt.Seed)

	// The direction takes one degree of freedom, and t² = df·cos²/(1 − cos²) on the rest.
	df := float64(d.DF() - 1)
	critical := dist.CriticalT(alpha, df)
	erring := floats.Count(func(squared float64) bool { return squared*df >= critical*critical*(1-squared) }, squaredCosines)
	cutoff := sorted.Quantile(sorted.Values(squaredCosines), 1-alpha)
	return Calibration{Rate: float64(erring) / calibrationDraws, Level: dist.F(cutoff*df/(1-cutoff), 1, df)}, nil
}

// unitResiduals are some genes' residuals, scaled to length 1, in an orthonormal basis of a space that holds them.
type unitResiduals struct {
	rows       kernel.Rows
	genes      int
	dimensions int // Of that space. With few genes it is only a part of the residuals' space.
	df         int // The dimensions of the whole.
}

// unitResiduals fits each row of y, which must be complete and testable.
func (d *Design) unitResiduals(y *mat.Dense) (*unitResiduals, error) {
	genes, samples := y.Dims()
	dimensions := min(genes, d.DF())
	rows := kernel.NewRows(genes, dimensions)
	fitter := d.complete.NewFitter()
	coordinates := make([]float64, dimensions)
	var axes [][]float64
	for gene := range genes {
		fit := fitGene(fitter, y.RawRowView(gene), nil)
		if fit.Status != Tested || fit.N < samples {
			return nil, fmt.Errorf("gene %d has missing values, or cannot be tested", gene+1)
		}
		rest := floats.ScaleTo(make([]float64, samples), 1/math.Sqrt(fit.RSS), fitter.Residuals)
		clear(coordinates)
		linear.ProjectOut(rest, axes, coordinates)
		if len(axes) < dimensions { // What the axes do not span becomes a new one.
			linear.ProjectOut(rest, axes, coordinates) // The second pass removes what rounding left of the first.
			restLength := floats.Norm(rest, 2)
			if restLength > linear.DependentShare {
				floats.Scale(1/restLength, rest)
				coordinates[len(axes)] = restLength
				axes = append(axes, rest)
			}
		}
		rows.Set(gene, coordinates)
	}
	return &unitResiduals{rows: rows, genes: genes, dimensions: dimensions, df: d.DF()}, nil
}

// kthSquaredCosines returns, for each random direction, the k-th largest of the genes' cos² with it.
// The kernel takes the directions a panel at a time, one in each of its lanes.
func (u *unitResiduals) kthSquaredCosines(k int, seed uint64) []float64 {
	squaredCosines := make([]float64, calibrationDraws)
	parallel.For(calibrationDraws, 20*kernel.Lanes, func(first, end int) {
		panel := make([]float64, u.dimensions*kernel.Lanes)
		squaredProducts := make([]float64, kernel.Padded(u.genes)*kernel.Lanes)
		ofLane := make([]float64, u.genes)
		for draw := first; draw < end; draw += kernel.Lanes {
			squaredLengths := u.drawDirections(panel, seed, draw)
			u.rows.Multiply(squaredProducts, 0, u.genes, panel, kernel.Square)
			for lane := range min(kernel.Lanes, end-draw) {
				for gene := range ofLane {
					ofLane[gene] = squaredProducts[gene*kernel.Lanes+lane]
				}
				kth := sorted.NthSmallest(ofLane, u.genes-k+1)
				squaredCosines[draw+lane] = min(1, kth/squaredLengths[lane])
			}
		}
	})
	return squaredCosines
}

// drawDirections draws a standard normal vector in df dimensions for each lane, and returns their squared lengths.
// The panel gets the coordinates in the genes' space. The others add only to the length, as one χ².
func (u *unitResiduals) drawDirections(panel []float64, seed uint64, firstDraw int) [kernel.Lanes]float64 {
	var squaredLengths [kernel.Lanes]float64
	for lane := range squaredLengths {
		generator := random.Draw(seed, firstDraw+lane)
		for axis := range u.dimensions {
			z := generator.NormFloat64()
			panel[axis*kernel.Lanes+lane] = z
			squaredLengths[lane] += z * z
		}
		if u.df > u.dimensions {
			squaredLengths[lane] += distuv.ChiSquared{K: float64(u.df - u.dimensions), Src: generator}.Rand()
		}
	}
	return squaredLengths
}
