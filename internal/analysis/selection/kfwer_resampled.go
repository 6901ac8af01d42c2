package selection

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/stats"
)

// KFWERResampled calls a gene if few relabellings of the study have k genes as extreme as it is. The relabellings
// keep the genes' correlation, whatever it is. They also bound the false calls of any other list.
var KFWERResampled = &Procedure{
	Description: Description{
		Name:      "kfwer-resampled",
		Title:     "resampled k-FWER",
		ErrorRate: "k-FWER",
		Assumes: "independent samples that are exchangeable where it permutes, and normal errors of equal variance " +
			"where it rotates" + anyDependence,
		Source:   "Westfall and Young 1993; Romano and Wolf 2007; Langsrud 2005",
		BestWhen: "a short list must be trusted, and the genes are correlated, as real ones are",
	},
	Role:             Short,
	AllowsFalseCalls: true,
	Needs:            func(rules Rules) Needs { return Needs{SecondPass: rules.Draws > 0} },
	Select:           selectKFWERResampled,
}

// Resampled returns the draws' results, which are the Detail of the resampled list. It is nil if that was left out.
func (r *Results) Resampled() *stats.Resampled {
	list := r.List(KFWERResampled)
	if list == nil {
		return nil
	}
	return list.Detail.(*stats.Resampled)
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
	rules, e := in.Rules, in.Evidence
	if rules.Draws == 0 || e.Pass == nil {
		return nil, nil
	}
	step := progress.Begin(ctx, "Resampling")
	defer step.End()
	pass := func(visit func(genes []int, values *mat.Dense) error) error { return e.Pass(ctx, visit) }
	resampled, err := e.Design.ResampleAll(ctx, e.Fits, pass, stats.ResampleOptions{
		Alpha:    rules.Alpha,
		K:        rules.K,
		Draws:    rules.Draws,
		Trend:    rules.Tests.Variance == stats.Trend || rules.Tests.Variance == stats.Voom,
		Seed:     rules.Tests.Seed,
		Progress: in.Progress.Of(step),
	})
	if err != nil {
		return nil, refusal.Wrap(err)
	}

	directions := make([]hierarchical.Direction, len(resampled.P))
	for test, p := range resampled.P {
		if p <= rules.Alpha {
			directions[test] = hierarchical.DirectionOf(resampled.Estimate[test])
		}
	}
	draws := describeDraws(in, resampled.Contrasts)
	var caveats []string
	if e.CountTested() > 0 {
		caveats = draws.caveats(rules)
	}
	return &List{
		Directions: directions,
		Adjusted:   resampled.P,
		Estimate:   resampled.Estimate,
		P:          resampled.Q,
		Guarantee:  rules.kFWERGuarantee("at most"),
		Assumes:    draws.assumes(e.Design.Model()),
		Caveats:    caveats,
		Methods:    draws.methods(rules),
		Detail:     resampled,
	}, nil
}

// draws says how the contrasts were resampled.
type draws struct {
	oneSample, whitened bool
	permuted, rotated   []string // The names of the contrasts.
	fewest, most        int      // The draws of a contrast.
}

func describeDraws(in *Input, contrasts []stats.ResampledContrast) draws {
	described := draws{oneSample: in.Evidence.MeanIsTested, fewest: contrasts[0].Draws}
	described.whitened = in.estimatedErrors() != ""
	for i, contrast := range contrasts {
		if contrast.Rotated {
			described.rotated = append(described.rotated, in.Contrasts[i].Name)
		} else {
			described.permuted = append(described.permuted, in.Contrasts[i].Name)
		}
		described.fewest = min(described.fewest, contrast.Draws)
		described.most = max(described.most, contrast.Draws)
	}
	return described
}

func (d draws) number() string {
	if d.fewest == d.most {
		return words.Count(d.most, "draw")
	}
	return words.Int(d.fewest) + " to " + words.Count(d.most, "draw")
}

func (d draws) assumes(model stats.Model) string {
	const rotation = normalErrors + " of equal variance"
	switch {
	case d.rotated == nil:
		return independentSamples + ", and " + exchangeability(model) + anyDependence
	case d.permuted == nil:
		return independentSamples + " and " + rotation + anyDependence
	}
	return fmt.Sprintf("%s; where it permuted, %s; and where it rotated, %s%s",
		independentSamples, exchangeability(model), rotation, anyDependence)
}

func (d draws) caveats(rules Rules) []string {
	why := "as too few samples can be swapped"
	if d.whitened {
		why = "as correlated or weighted samples cannot be swapped"
	}
	var how string
	switch {
	case d.rotated == nil && d.oneSample:
		how = fmt.Sprintf("It permuted the samples' signs (%s).", d.number())
	case d.rotated == nil:
		how = fmt.Sprintf("It permuted the samples (%s).", d.number())
	case d.permuted == nil:
		how = fmt.Sprintf("It rotated the residuals (%s), %s.", d.number(), why)
	default:
		how = fmt.Sprintf("It permuted the samples, but rotated the residuals for %s, %s (%s).",
			words.Some(d.rotated), why, d.number())
	}
	if rules.K == 1 {
		return []string{how}
	}
	return []string{fmt.Sprintf("Up to %d of its genes may be false.", rules.K-1), how}
}

func (d draws) methods(rules Rules) string {
	const permutation, rotation = "permutation (Westfall and Young 1993; Romano and Wolf 2007)", "rotation (Langsrud 2005)"
	by := permutation + ", or by " + rotation + " where the design allowed too few"
	if d.rotated == nil {
		by = permutation
	} else if d.permuted == nil {
		by = rotation
	}
	return fmt.Sprintf("A short list, whose chance of %s in each contrast is at most %s under any correlation of "+
		"the genes, was selected by %s, with %s of a t statistic moderated by a prior that is blind to the groups. "+
		"The same draws bounded the number of truly changed genes in each list from below, with %s confidence "+
		"(Blanchard, Neuvial and Roquain 2020; Andreella et al. 2023).",
		words.FalseCalls(rules.K), words.Percent(rules.Alpha), by, d.number(), words.Percent(1-rules.Alpha))
}
