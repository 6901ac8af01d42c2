package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// A Promise is what a list guarantees, in words.
type Promise struct {
	Guarantee string   // In one sentence, with the run's α and k.
	Caveats   []string // Sentences that follow it.
	Provisos  []string // The gist of those that change what it says, a few words each.
	Assumes   string   // Completes the sentence "It assumes …".
}

func (p *Promise) String() string {
	return strings.Join(slices.Concat([]string{p.Guarantee}, p.Caveats, []string{"It assumes " + p.Assumes + "."}), " ")
}

func (p *Promise) add(format string, args ...any) {
	p.Caveats = append(p.Caveats, fmt.Sprintf(format, args...))
}

// qualify adds a caveat that changes what the guarantee says.
func (p *Promise) qualify(proviso, format string, args ...any) {
	p.Provisos = append(p.Provisos, proviso)
	p.add(format, args...)
}

// Promise words the guarantee of one of the run's lists.
func (r *Run) Promise(list *selection.List) *Promise {
	p := &Promise{
		Guarantee: r.guarantee(list),
		Assumes:   Assumes(list.Assumes, r.Evidence.Design.Model()) + levelAssumption(r.Evidence),
	}
	switch {
	case list.Steps != nil:
		r.addStepCaveats(p, list.Steps)
	case list.Walk != nil:
		r.addWalkCaveats(p, list)
	case list.Resampled != nil && len(r.Evidence.Tested) > 0:
		r.addDrawCaveats(p, list.Resampled)
	}
	r.addDesignCaveats(p, list)
	return p
}

func (r *Run) guarantee(list *selection.List) string {
	alpha, rate := words.Percent(r.Spec.Alpha), list.Procedure.ErrorRate
	switch {
	case rate == selection.DirectionalFDR && list.Steps != nil && !list.Steps.IsPlainBH:
		return fmt.Sprintf("On average, at most %s of the genes that pass the screen have a false call or a wrong "+
			"direction in any of their contrasts.", alpha)
	case rate == selection.DirectionalFDR:
		return fmt.Sprintf("On average, at most %s of the called genes are false calls or have the wrong direction.", alpha)
	case rate == selection.FDR:
		return fmt.Sprintf("In each contrast, on average at most %s of the calls are false.", alpha)
	case rate == selection.FWER:
		return fmt.Sprintf("In each contrast, the chance of any false call is at most %s.", alpha)
	case slices.Contains(list.Assumes, selection.ResidualsShowCorrelation):
		return fmt.Sprintf("In each contrast, the chance of %s is about %s.", words.FalseCalls(r.Spec.K), alpha)
	}
	return fmt.Sprintf("In each contrast, the chance of %s is at most %s.", words.FalseCalls(r.Spec.K), alpha)
}

func (r *Run) addStepCaveats(p *Promise, steps *selection.ThreeStep) {
	if !steps.IsPlainBH {
		p.add("The rate counts genes over all contrasts together: one contrast's list has no false discovery rate of its own.")
	}
	if steps.CanCoverZero {
		p.add("With --within %s a call's interval can cover zero, because the intervals are Bonferroni's and the tests are not.",
			r.Spec.Within)
	}
}

func (r *Run) addWalkCaveats(p *Promise, list *selection.List) {
	calibration := list.Walk.Calibration
	switch {
	case slices.Contains(list.Assumes, selection.IndependentGenes):
		p.add("Real genes are correlated, and then it errs more often.")
	case calibration == nil:
	case calibration.Rate == nil:
		p.add("It could not be calibrated, as %s, so it is the same as the list for any dependence.", r.WhyUncalibrated())
	default:
		p.add("By the same estimate, the k-FWER of kfwer is %.1f%% on these genes.", 100**calibration.Rate)
	}
}

// WhyUncalibrated says why the ordered list could not be calibrated. It is "" if it was.
func (r *Run) WhyUncalibrated() string {
	switch calibration := r.Results.Calibrated().Walk.Calibration; {
	case calibration.Rate != nil:
		return ""
	case calibration.Needs > 0:
		return fmt.Sprintf("it needs %s with no missing value, and there are %s",
			words.Count(calibration.Needs, "tested gene"), words.Int(calibration.Has))
	}
	return fmt.Sprintf("the design is too small, with %s of freedom where it needs 3",
		words.Count(r.Evidence.Design.DF(), "residual degree"))
}

func (r *Run) addDrawCaveats(p *Promise, resampled *stats.Resampled) {
	if r.Spec.K > 1 {
		p.add("Up to %d of its genes may be false.", r.Spec.K-1)
	}
	why := "as too few samples can be swapped"
	if r.Spec.Whitens() {
		why = "as correlated or weighted samples cannot be swapped"
	}
	switch draws, rotated := r.describeDraws(resampled); {
	case rotated == nil && r.Evidence.MeanIsTested():
		p.add("It permuted the samples' signs (%s).", draws)
	case rotated == nil:
		p.add("It permuted the samples (%s).", draws)
	case len(rotated) == len(resampled.Contrasts):
		p.add("It rotated the residuals (%s), %s.", draws, why)
	default:
		p.add("It permuted the samples, but rotated the residuals for %s, %s (%s).", words.Some(rotated), why, draws)
	}
}

// describeDraws words the number of draws, and names the contrasts that were rotated.
func (r *Run) describeDraws(resampled *stats.Resampled) (number string, rotated []string) {
	var draws []int
	for i, contrast := range resampled.Contrasts {
		draws = append(draws, contrast.Draws)
		if contrast.Rotated {
			rotated = append(rotated, r.Results.Contrasts[i].Name)
		}
	}
	number = words.Count(slices.Max(draws), "draw")
	if fewest := slices.Min(draws); fewest < slices.Max(draws) {
		number = words.Int(fewest) + " to " + number
	}
	return number, rotated
}

// addDesignCaveats adds what --random, --sample-weights and --lfc do to a guarantee, and what a short list means.
func (r *Run) addDesignCaveats(p *Promise, list *selection.List) {
	s := r.Spec
	var estimated, short []string
	if s.Random != "" {
		estimated = append(estimated, "the correlation")
	}
	if s.SampleWeights {
		estimated = append(estimated, "the sample weights")
	}
	if estimated != nil {
		p.qualify("approximately", "Its guarantee is approximate, as the same data gave %s.", words.And(estimated))
	}
	if s.LFC > 0 && list.Walk == nil && list.Resampled == nil {
		p.qualify(fmt.Sprintf("a change of up to %v counts as false", s.LFC),
			"A call counts as false unless the true change is larger than %v.", s.LFC)
	} else if s.LFC > 0 {
		p.qualify("any change counts as true, however small", "It tests against zero, not against --lfc %v.", s.LFC)
	}
	for contrast, called := range list.Calls {
		if list.Procedure.ErrorRate.AllowsFalseCalls() && len(called) > 0 && len(called) < s.K {
			short = append(short, r.Results.Contrasts[contrast].Name)
		}
	}
	if short != nil {
		p.qualify(fmt.Sprintf("so fewer than %d genes, as in %s, are no evidence", s.K, words.Some(short)),
			"In %s it has fewer than k = %d genes, which is no evidence that any gene changes.", words.Some(short), s.K)
	}
}

// NotATheorem must be said wherever the calibration shows.
const NotATheorem = "gxpipe's own estimate, not a theorem"

// Assumes completes the sentence "It assumes …" for a model. With the zero Model it speaks of groups in general.
func Assumes(assumed []selection.Assumption, model stats.Model) string {
	var items []string
	var afterthoughts string
	for _, assumption := range assumed {
		switch assumption {
		case selection.AnyDependence:
			afterthoughts += ", but nothing about the correlation of genes"
		case selection.ResidualsShowCorrelation:
			afterthoughts += "; and that the residuals show how the genes are correlated: " + NotATheorem
		case selection.IndependentContrasts:
			afterthoughts += "; with its steps within a gene, the directions are proved only for independent contrasts"
		default:
			items = append(items, assumptionPhrase(assumption, model))
		}
	}
	return words.And(items) + afterthoughts
}

func assumptionPhrase(assumption selection.Assumption, model stats.Model) string {
	switch assumption {
	case selection.IndependentGenes:
		return "independent genes"
	case selection.IndependentSamples, selection.IndependentSubjects:
		return independence(model, assumption == selection.IndependentSamples)
	case selection.NormalErrors:
		return "normal errors"
	case selection.EqualVariances:
		return equalVariances(model)
	case selection.EqualPairwise:
		return "equal variances in each contrast's two groups"
	case selection.VoomVariances:
		if model.SampleWeights != nil {
			return "variances that depend on the count and the sample's weight"
		}
		return "variances that depend on the count and not on the group"
	case selection.PriorFits:
		return "genes whose variances follow the fitted prior"
	case selection.NormalWhereRotated:
		return "normal errors of equal variance where it rotates"
	case selection.ExchangeableWherePermuted:
		return exchangeability(model) + ", where it permutes"
	}
	return exchangeability(model)
}

func independence(model stats.Model, oneCorrelation bool) string {
	switch {
	case model.Random == nil:
		return "independent samples"
	case oneCorrelation:
		return "samples that are correlated only within " + model.Random.Name + " (alike in all genes)"
	}
	return "samples that are correlated only within " + model.Random.Name
}

func hasGroups(model stats.Model) bool { return model.Groups != nil || model.Samples == 0 }

func equalVariances(model stats.Model) string {
	switch {
	case model.SampleWeights != nil:
		return "variances that follow the sample weights"
	case hasGroups(model):
		return "equal variances in all groups"
	}
	return "equal variances in all samples"
}

// exchangeability words what relabelling assumes. It needs no normal errors.
func exchangeability(model stats.Model) string {
	switch {
	case hasGroups(model):
		return "that an unchanged gene has one distribution in all groups, spread included"
	case model.Slope != nil, model.Matrix != nil:
		return "that an unchanged gene has one distribution in all samples"
	}
	return "that an unchanged gene is symmetric about 0"
}

// levelAssumption words what the samples' normalisation assumes, or the lack of one, as a last clause.
func levelAssumption(e *evidence.Evidence) string {
	switch {
	case e.Normalisation == choices.Steady:
		return "; and, to normalise, that a good share of the well-expressed genes do not change"
	case e.Normalisation != "":
		return "; and, to normalise by " + e.Normalisation + ", that about as many genes rise as fall"
	case e.MeanIsTested():
		return "; and that an unchanged gene has the mean 0"
	}
	return "; and that the samples are on one level already"
}
