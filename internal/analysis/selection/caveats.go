package selection

import (
	"fmt"
	"math"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// What a design does to the guarantees, whichever the list.

// estimatedErrors names what the model of the errors took from the data, or is "" if it took nothing.
func (in *Input) estimatedErrors() string {
	model := in.Evidence.Design.Model()
	var estimated []string
	if model.Random != nil {
		estimated = append(estimated, "the correlation")
	}
	if model.SampleWeights != nil {
		estimated = append(estimated, "the sample weights")
	}
	if estimated == nil {
		return ""
	}
	return words.And(estimated)
}

// addDesignCaveats adds what --lfc, --random and --sample-weights do to a list's guarantee.
func (l *List) addDesignCaveats(in *Input) {
	if estimated := in.estimatedErrors(); estimated != "" {
		l.qualify("approximately", "Its guarantee is approximate, as the same data gave "+estimated+".")
	}
	switch threshold := in.Rules.Tests.LFC; {
	case threshold > 0 && l.Procedure == MDFDR:
		l.qualify(fmt.Sprintf("a change of up to %v counts as false", threshold),
			fmt.Sprintf("A call counts as false unless the true change is larger than %v.", threshold))
	case threshold > 0:
		l.qualify("any change counts as true, however small",
			fmt.Sprintf("It tests against zero, not against --lfc %v.", threshold))
	}
}

// BoundCaveat returns what must follow any statement of the bound, or "".
func (in *Input) BoundCaveat() string {
	var caveats []string
	if in.Rules.Tests.LFC > 0 {
		caveats = append(caveats, "That counts any change from zero, whatever --lfc.")
	}
	if in.estimatedErrors() != "" {
		caveats = append(caveats, "That confidence is approximate.")
	}
	return strings.Join(caveats, " ")
}

// underErrorModel rewrites a list's assumptions for samples that are correlated or weighted.
func (in *Input) underErrorModel(procedure *Procedure, assumes string) string {
	model := in.Evidence.Design.Model()
	if model.Random != nil {
		correlated := "samples that are correlated only within " + model.Random.Name
		if procedure.Role != Short { // Its rotations allow each gene a correlation of its own.
			correlated += " (alike in all genes)"
		}
		assumes = strings.Replace(assumes, independentSamples, correlated, 1)
	}
	if model.SampleWeights != nil {
		const weighted = "variances that follow the sample weights"
		assumes = strings.NewReplacer(
			equalVariances, weighted,
			equalSampleVariances, weighted,
			" of equal variance", " with "+weighted,
			voomVariances, "variances that depend on the count and the sample's weight",
		).Replace(assumes)
	}
	return assumes
}

// CheckLFC refuses a least change beside a step that can only test against zero.
func (r Rules) CheckLFC() error {
	threshold := r.Tests.LFC
	switch {
	case !(threshold >= 0) || math.IsInf(threshold, 0):
		return refusal.Errorf("--lfc is %v, but must be 0 or more; it holds for both directions", threshold)
	case threshold == 0:
		return nil
	case r.Tests.Test != stats.T:
		return refusal.Errorf("--test %s asks only whether a gene changes at all, so it takes no --lfc", r.Tests.Test)
	case r.UsesDunnett():
		return refusal.Errorf("Dunnett's law holds for tests against zero, not against --lfc; " +
			"use --screen bonferroni and --within holm, which are its defaults")
	}
	return refusal.If(r.Screen == choices.ANOVA, "the F test of --screen anova is against zero, "+
		"so it would pass genes that change by less than --lfc, and void the mdFDR; use --screen bonferroni")
}
