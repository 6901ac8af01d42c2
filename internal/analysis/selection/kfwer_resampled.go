package selection

import (
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/stats"
)

// KFWERResampled calls a gene if few relabellings of the study have k genes as extreme as it is. The relabellings
// keep the genes' correlation, whatever it is. They also bound the false calls of any other list.
var KFWERResampled = &Procedure{
	Name:      "kfwer-resampled",
	Title:     "resampled k-FWER",
	ErrorRate: KFalseCalls,
	Assumes:   resampledAssumes(true, true),
	Source:    "Westfall and Young 1993; Romano and Wolf 2007; Langsrud 2005",
	BestWhen:  "a short list must be trusted, and the genes are correlated, as real ones are",
	Role:      Short,
	Needs:     func(s *spec.Spec) evidence.Needs { return evidence.Needs{SecondPass: s.Draws > 0} },
	Select:    selectKFWERResampled,
}

// Resampled returns the results of the short list's draws. It is nil if that was left out.
func (r *Results) Resampled() *stats.Resampled {
	if r.Short() == nil {
		return nil
	}
	return r.Short().Resampled
}

// TrueAtLeast returns how many of some genes, at least, truly change in a contrast, with confidence 1 − α.
// That holds for all lists at once, however they were chosen. There must be a resampled list.
func (r *Results) TrueAtLeast(contrast int, genes []int) int {
	resampled := r.Resampled()
	q := make([]float64, len(genes))
	for i, gene := range genes {
		q[i] = resampled.Q[r.Test(gene, contrast)]
	}
	return resampled.Contrasts[contrast].Bound.TrueAtLeast(q)
}

func selectKFWERResampled(ctx context.Context, in *Input) (*List, error) {
	s, e := in.Spec, in.Evidence
	if s.Draws == 0 || e.Pass == nil {
		return nil, nil
	}
	step := progress.Begin(ctx, "Resampling")
	defer step.End()
	resampled, err := e.Design.ResampleAll(ctx, e.Fits, in.pass(ctx), stats.ResampleOptions{
		Alpha:    s.Alpha,
		K:        s.K,
		Draws:    s.Draws,
		Trend:    in.followsTrend(),
		Seed:     s.Seed,
		Progress: step.Count,
	})
	if err != nil {
		return nil, refusal.Wrap(err)
	}

	directions := make([]hierarchical.Direction, len(resampled.P))
	for test, p := range resampled.P {
		if p <= s.Alpha {
			directions[test] = hierarchical.DirectionOf(resampled.Estimate[test])
		}
	}
	rotates := func(contrast stats.ResampledContrast) bool { return contrast.Rotated }
	permutes := func(contrast stats.ResampledContrast) bool { return !contrast.Rotated }
	return &List{
		Directions: directions,
		Adjusted:   resampled.P,
		Estimate:   resampled.Estimate,
		P:          resampled.Q,
		Assumes:    resampledAssumes(slices.ContainsFunc(resampled.Contrasts, permutes), slices.ContainsFunc(resampled.Contrasts, rotates)),
		Resampled:  resampled,
	}, nil
}

func resampledAssumes(permutes, rotates bool) []Assumption {
	switch {
	case !rotates:
		return []Assumption{AnyDependence, IndependentSubjects, Exchangeable}
	case !permutes:
		return []Assumption{AnyDependence, IndependentSubjects, NormalErrors, EqualVariances}
	}
	return []Assumption{AnyDependence, IndependentSubjects, ExchangeableWherePermuted, NormalWhereRotated}
}
