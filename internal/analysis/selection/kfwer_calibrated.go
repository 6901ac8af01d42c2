package selection

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/stats"
)

// KFWERCalibrated is the ordered procedure at the level that keeps its error at α, as the residuals estimate it.
var KFWERCalibrated = &Procedure{
	Description: Description{
		Name:      "kfwer-calibrated",
		Title:     "ordered k-FWER, calibrated",
		ErrorRate: "k-FWER (estimated)",
		Assumes:   assumesOrdinaryTests + assumesCalibration,
		Source:    finosFarcomeni + ", with gxpipe's calibration",
		BestWhen:  "samples are few, and the genes are correlated, as real ones are",
	},
	Role:             Ordered,
	AllowsFalseCalls: true,
	Needs:            func(rules Rules) Needs { return Needs{Quotas: []evidence.Quota{rules.CalibrationGenes()}} },
	Select:           selectKFWERCalibrated,
}

// NotATheorem must be said wherever the calibration shows.
const NotATheorem = "gxpipe's own estimate, not a theorem"

const assumesCalibration = "; and that the residuals show how the genes are correlated: " + NotATheorem

// A Calibration says how the genes' correlation bears on the ordered procedure.
type Calibration struct {
	Rate        *float64 // The k-FWER of the uncalibrated list. It is nil if Unavailable says why.
	Level       float64  // Between the level for any dependence and α. Without a Rate it is the former.
	Unavailable string
}

// Calibration returns that of the calibrated list.
func (r *Results) Calibration() *Calibration { return r.Walk(KFWERCalibrated).Calibration }

// CalibrationGenes are the J+k−1 genes that stand for the first true hypotheses of a walk.
func (r Rules) CalibrationGenes() evidence.Quota { return evidence.LargestRSS(r.Jumps() + r.K - 1) }

// SpareCalibrationGenes are those that a stored fit keeps, with room for other values of α and k.
func (r Rules) SpareCalibrationGenes(samples int) evidence.Quota {
	return evidence.LargestRSS(max(r.CalibrationGenes().Genes, min(5000, 5_000_000/samples)))
}

func selectKFWERCalibrated(_ context.Context, in *Input) (*List, error) {
	calibration, err := calibrate(in)
	if err != nil {
		return nil, err
	}
	list, walk, err := in.walk(ordering.Options{Level: calibration.Level})
	if err != nil {
		return nil, err
	}
	walk.Calibration = calibration
	if calibration.Rate == nil {
		list.Assumes = in.assumes(stats.Pooled) + anyDependence
		list.Caveats = []string{fmt.Sprintf("It could not be calibrated, as %s, so it is the same list as %s.",
			calibration.Unavailable, KFWERAnyDependence.Name)}
		list.Methods = "Its level could not be calibrated to the correlation of the genes."
		return list, nil
	}
	list.Assumes = in.assumes(stats.Pooled) + assumesCalibration
	list.Caveats = []string{fmt.Sprintf("By the same estimate, the k-FWER of %s is %.1f%% on these genes.",
		KFWER.Name, 100**calibration.Rate)}
	list.Guarantee = in.Rules.kFWERGuarantee("about")
	list.Methods = fmt.Sprintf("As genes are correlated, gxpipe estimated this procedure's error rate "+
		"from the residuals (%.1f%%), and calibrated its level to %.3g; "+
		"the calibration is an estimate, not a proven bound.", 100**calibration.Rate, calibration.Level)
	return list, nil
}

func calibrate(in *Input) (*Calibration, error) {
	rules, e := in.Rules, in.Evidence
	cautious, err := ordering.KFWER(ordering.Options{Alpha: rules.Alpha, K: rules.K, Dependence: ordering.Any})
	if err != nil {
		return nil, err
	}
	floor := cautious.Level()

	quota := rules.CalibrationGenes()
	genes := e.Top(quota)
	needed := max(1, min(quota.Genes, e.Varying()))
	if len(genes) < needed {
		return &Calibration{Level: floor, Unavailable: fmt.Sprintf("it needs %s with no missing value, and there are %s",
			words.Count(needed, "tested gene"), words.Int(len(genes)))}, nil
	}
	leading := mat.NewDense(len(genes), e.Design.Model().Samples, nil)
	for row, gene := range genes {
		leading.SetRow(row, e.Values[gene])
	}

	options := stats.CalibrationOptions{Alpha: rules.Alpha, K: rules.K, Seed: rules.Tests.Seed}
	estimate, err := e.Design.Calibrate(leading, options)
	if errors.Is(err, stats.ErrTooFewDF) {
		return &Calibration{Level: floor, Unavailable: fmt.Sprintf(
			"the design is too small, with %s of freedom where it needs 3",
			words.Count(e.Design.DF(), "residual degree"))}, nil
	}
	if err != nil {
		return nil, refusal.Wrap(err)
	}
	return &Calibration{Rate: &estimate.Rate, Level: min(max(estimate.Level, floor), rules.Alpha)}, nil
}
