package selection

import (
	"context"
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// MDFDR screens the genes by BH, tests the contrasts of the R that pass at the level Rα/m, and calls their signs.
var MDFDR = &Procedure{
	Description: Description{
		Name:      "mdfdr",
		Title:     "three-step mixed directional FDR",
		ErrorRate: "mdFDR",
		Assumes:   independentGenes + ", " + assumesOrdinaryTests,
		Source:    threeStepSource,
		BestWhen:  "many genes change, and each has several contrasts",
	},
	Role:   Broad,
	Select: selectThreeStep,
}

const threeStepSource = "Guo, Sarkar and Peddada 2010; Grandhi 2015"

// ThreeStep is the Detail of MDFDR's list.
type ThreeStep struct {
	*hierarchical.Result
	Margins []float64 // By test: the half-widths of the screened genes' intervals.
}

// ThreeStep returns the steps that led to MDFDR's list.
func (r *Results) ThreeStep() *ThreeStep { return r.List(MDFDR).Detail.(*ThreeStep) }

func selectThreeStep(_ context.Context, in *Input) (*List, error) {
	tests, options, err := threeStepInput(in)
	if err != nil {
		return nil, err
	}
	result, err := hierarchical.ThreeStep(tests, options)
	if err != nil {
		return nil, err
	}
	margins, err := intervalMargins(in, result)
	if err != nil {
		return nil, err
	}
	return &List{
		Directions: result.Direction,
		Adjusted:   result.Adjusted,
		OwnLevel:   &result.Level,
		Guarantee:  threeStepGuarantee(in),
		Assumes:    threeStepAssumes(in),
		Methods:    threeStepMethods(in, result),
		Caveats:    threeStepCaveats(in),
		Detail:     &ThreeStep{result, margins},
	}, nil
}

// threeStepInput gives the procedure the p-values that the rules ask for.
func threeStepInput(in *Input) (hierarchical.Tests, hierarchical.Options, error) {
	rules := in.Rules
	tests := hierarchical.Tests{Contrasts: len(in.Contrasts), P: in.Tests.P, Sign: in.signs()}
	options := hierarchical.Options{
		Alpha:  rules.Alpha,
		Screen: hierarchical.Screen(rules.Screen),
		FDR:    hierarchical.FDR(rules.FDR),
		Within: hierarchical.Within(rules.Within),
	}
	if rules.Screen == choices.ANOVA {
		options.Screen = hierarchical.ScreenGiven
		tests.Screen = in.Tests.PAnova
		if rules.Tests.Variance == stats.Welch {
			tests.Screen = in.Tests.PWelch
		}
		if tests.Screen == nil {
			return tests, options, refusal.Errorf("with --variance welch, --screen anova needs Welch's F, " +
				"which exists only for plain groups; use --screen bonferroni")
		}
	}
	// A gene's permutation maximum takes the place of Dunnett's.
	if rules.Screen == choices.Permutation {
		options.Screen = hierarchical.ScreenDunnett
	}
	if rules.Within == choices.Permutation {
		options.Within = hierarchical.Dunnett
	}
	var err error
	if rules.UsesDunnett() || rules.Tests.WithinMax {
		tests.Dunnett, err = in.Tests.Dunnett()
	}
	return tests, options, err
}

// UsesDunnett reports whether a step needs the joint distribution of a gene's t statistics.
func (r Rules) UsesDunnett() bool {
	return r.Screen == choices.Dunnett || r.Within == choices.Dunnett || r.Within == choices.DunnettDoubled
}

// signs returns, by test, a statistic whose sign is the direction.
func (in *Input) signs() []float64 {
	if in.Rules.Tests.Test != stats.T {
		return in.Tests.Contrasts.Statistic
	}
	return in.Tests.T
}

// intervalMargins gives each screened gene simultaneous intervals at the level 1 − Rα/m. They assume normal values,
// so the other tests get none.
func intervalMargins(in *Input, result *hierarchical.Result) ([]float64, error) {
	if in.Rules.Tests.Test != stats.T {
		return series.Missing(len(in.Tests.P)), nil
	}
	return in.Tests.Margins(result.Level, result.Screened, in.Rules.Within == choices.Dunnett)
}

// threeStepGuarantee words the mdFDR. Its unit is the gene, with all its contrasts.
func threeStepGuarantee(in *Input) string {
	alpha := words.Percent(in.Rules.Alpha)
	if in.isPlainBH() {
		return fmt.Sprintf("On average, at most %s of the called genes are false calls or have the wrong direction.", alpha)
	}
	return fmt.Sprintf("On average, at most %s of the genes that pass the screen have a false call or a wrong direction "+
		"in any of their contrasts.", alpha)
}

// isPlainBH reports whether the three steps are one: with a single contrast, a gene that passes the screen is called.
func (in *Input) isPlainBH() bool {
	return len(in.Contrasts) == 1 && in.Rules.Within != choices.DunnettDoubled
}

// stepsWithin reports whether a contrast's level depends on how the gene's other contrasts fare.
func (in *Input) stepsWithin() bool {
	stepwise := []string{choices.Holm, choices.Hochberg, choices.FixedSequence}
	return len(in.Contrasts) > 1 && slices.Contains(stepwise, in.Rules.Within)
}

func threeStepAssumes(in *Input) string {
	variance := in.Rules.Tests.Variance
	assumes := in.assumes(variance, independentGenes)
	if in.Rules.FDR == choices.BY {
		assumes = in.assumes(variance) + anyDependence
	}
	if in.stepsWithin() {
		assumes += "; with --within " + in.Rules.Within + ", the directions are proved only for independent contrasts"
	}
	return assumes
}

// threeStepCaveats says what the rate is not, and warns where a test can pass at a looser level than its interval has.
func threeStepCaveats(in *Input) (caveats []string) {
	if !in.isPlainBH() {
		caveats = append(caveats, "The rate counts genes over all contrasts together: "+
			"one contrast's list has no false discovery rate of its own.")
	}
	looser := in.stepsWithin() || in.Rules.Within == choices.DunnettDoubled && len(in.Contrasts) > 2
	if looser && in.Rules.Tests.Test == stats.T {
		caveats = append(caveats, fmt.Sprintf("With --within %s a call's interval can cover zero, "+
			"because the intervals are Bonferroni's and the tests are not.", in.Rules.Within))
	}
	return caveats
}

func threeStepMethods(in *Input, result *hierarchical.Result) string {
	rules := in.Rules
	opening := fmt.Sprintf("The mixed directional false discovery rate was controlled at %s "+
		"by the three-step procedure (%s): ", words.Percent(rules.Alpha), threeStepSource)
	if in.isPlainBH() {
		return opening + fmt.Sprintf("with one contrast, this is the procedure of %s, with the sign as the direction.",
			choices.FDR.Phrase(rules.FDR))
	}
	return opening + fmt.Sprintf("each gene was screened by %s with the procedure of %s, the contrasts of the %s "+
		"that passed were tested at the level %.3g by %s, and signs gave the directions.",
		rules.screenPhrase(), choices.FDR.Phrase(rules.FDR), words.Count(result.R, "gene"),
		result.Level, choices.Within.Phrase(rules.Within))
}

func (r Rules) screenPhrase() string {
	if r.Screen == choices.ANOVA && r.Tests.Variance == stats.Welch {
		return "the F test for unequal variances (Welch 1951)"
	}
	return choices.Screen.Phrase(r.Screen)
}
