package selection

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// KFWERCalibrated is the ordered procedure at the level that keeps its error at α, as the residuals estimate it.
var KFWERCalibrated = &Procedure{
	Name:      "kfwer-calibrated",
	Title:     "ordered k-FWER, calibrated",
	ErrorRate: EstimatedKFalseCalls,
	Assumes:   append([]Assumption{ResidualsShowCorrelation}, ordinaryT...),
	Source:    finosFarcomeni + ", with gxpipe's calibration",
	BestWhen:  "samples are few, and the genes are correlated, as real ones are",
	Role:      Ordered,
	Needs: func(s *spec.Spec) evidence.Needs {
		return evidence.Needs{Quotas: []evidence.Quota{CalibrationGenes(s)}}
	},
	Select: selectKFWERCalibrated,
}

// A Calibration says how the genes' correlation bears on the ordered procedure.
type Calibration struct {
	Rate  *float64 // The k-FWER of the uncalibrated list. It is nil if the genes or the design do not allow an estimate.
	Level float64  // Between the level for any dependence and α. Without a Rate it is the former.
	// The complete genes that it needs and has, if those are too few. If not, and there is no Rate, the design is too small.
	Needs, Has int
}

// CalibrationGenes are the J+k−1 genes that stand for the first true hypotheses of a walk.
func CalibrationGenes(s *spec.Spec) evidence.Quota { return evidence.LargestRSS(Jumps(s) + s.K - 1) }

// SpareCalibrationGenes are those that a stored fit keeps, with room for other values of α and k.
func SpareCalibrationGenes(s *spec.Spec, samples int) evidence.Quota {
	return evidence.LargestRSS(max(CalibrationGenes(s).Genes, min(5000, 5_000_000/samples)))
}

func selectKFWERCalibrated(_ context.Context, in *Input) (*List, error) {
	calibration, err := calibrate(in)
	if err != nil {
		return nil, err
	}
	ofGenes := ResidualsShowCorrelation
	if calibration.Rate == nil {
		ofGenes = AnyDependence
	}
	list, err := in.walk(ordering.Options{Level: calibration.Level}, ofGenes)
	if err != nil {
		return nil, err
	}
	list.Walk.Calibration = calibration
	return list, nil
}

func calibrate(in *Input) (*Calibration, error) {
	s, e := in.Spec, in.Evidence
	cautious, err := ordering.KFWER(ordering.Options{Alpha: s.Alpha, K: s.K, Dependence: ordering.Any})
	if err != nil {
		return nil, err
	}
	floor := cautious.Level()

	quota := CalibrationGenes(s)
	genes := e.Top(quota)
	needed := max(1, min(quota.Genes, e.Varying()))
	if len(genes) < needed {
		return &Calibration{Level: floor, Needs: needed, Has: len(genes)}, nil
	}
	leading := mat.NewDense(len(genes), e.Design.Model().Samples, nil)
	for row, gene := range genes {
		leading.SetRow(row, e.Values[gene])
	}

	options := stats.CalibrationOptions{Alpha: s.Alpha, K: s.K, Seed: s.Seed}
	estimate, err := e.Design.Calibrate(leading, options)
	if errors.Is(err, stats.ErrTooFewDF) {
		return &Calibration{Level: floor}, nil
	}
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	return &Calibration{Rate: &estimate.Rate, Level: min(max(estimate.Level, floor), s.Alpha)}, nil
}
