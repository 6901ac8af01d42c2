package selection

import (
	"context"
	"slices"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/stats"
)

// MDFDR screens the genes by BH, tests the contrasts of the R that pass at the level Rα/m, and calls their signs.
var MDFDR = &Procedure{
	Name:      "mdfdr",
	Title:     "three-step mixed directional FDR",
	ErrorRate: DirectionalFDR,
	Assumes:   append([]Assumption{IndependentGenes}, ordinaryT...),
	Source:    "Guo, Sarkar and Peddada 2010; Grandhi 2015",
	BestWhen:  "many genes change, and each has several contrasts",
	Role:      Broad,
	Select:    selectThreeStep,
}

// ThreeStep has the steps that led to a list.
type ThreeStep struct {
	*hierarchical.Result
	Margins []float64 // By test: the half-widths of the screened genes' intervals.
	// IsPlainBH says that the three steps are one: with a single contrast, a gene that passes the screen is called.
	IsPlainBH bool
	// CanCoverZero says that a test can pass at a looser level than its interval has.
	CanCoverZero bool
}

// ThreeStep returns the steps that led to the broad list.
func (r *Results) ThreeStep() *ThreeStep { return r.Broad().Steps }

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
	doubled, contrasts := in.Spec.Within == choices.DunnettDoubled, len(in.Contrasts)
	steps := &ThreeStep{
		Result:       result,
		Margins:      margins,
		IsPlainBH:    contrasts == 1 && !doubled,
		CanCoverZero: in.Spec.Test == stats.T && (in.stepsWithin() || doubled && contrasts > 2),
	}
	return &List{
		Directions: result.Direction, Adjusted: result.Adjusted, OwnLevel: &result.Level,
		Assumes: threeStepAssumes(in), Steps: steps,
	}, nil
}

// threeStepInput gives the procedure the p-values that the options ask for.
func threeStepInput(in *Input) (hierarchical.Tests, hierarchical.Options, error) {
	s := in.Spec
	tests := hierarchical.Tests{Contrasts: len(in.Contrasts), P: in.Tests.P, Sign: in.signs()}
	options := hierarchical.Options{
		Alpha:  s.Alpha,
		Screen: hierarchical.Screen(s.Screen),
		FDR:    hierarchical.FDR(s.FDR),
		Within: hierarchical.Within(s.Within),
	}
	if s.Screen == choices.ANOVA {
		options.Screen = hierarchical.ScreenGiven
		tests.Screen = in.Tests.PAnova
		if s.Variance == stats.Welch {
			tests.Screen = in.Tests.PWelch
		}
		if tests.Screen == nil {
			return tests, options, refusal.Errorf("with --variance welch, --screen anova needs Welch's F, " +
				"which exists only for plain groups; use --screen bonferroni")
		}
	}
	// A gene's permutation maximum takes the place of Dunnett's.
	if s.Screen == choices.Permutation {
		options.Screen = hierarchical.ScreenDunnett
	}
	if s.Within == choices.Permutation {
		options.Within = hierarchical.Dunnett
	}
	var err error
	if s.UsesDunnett() || s.Tests().WithinMax {
		tests.Dunnett, err = in.Tests.Dunnett()
	}
	return tests, options, err
}

// signs returns, by test, a statistic whose sign is the direction.
func (in *Input) signs() []float64 {
	if in.Spec.Test != stats.T {
		return in.Tests.Contrasts.Statistic
	}
	return in.Tests.T
}

// intervalMargins gives each screened gene simultaneous intervals at the level 1 − Rα/m. They assume normal values,
// so the other tests get none.
func intervalMargins(in *Input, result *hierarchical.Result) ([]float64, error) {
	if in.Spec.Test != stats.T {
		return series.Missing(len(in.Tests.P)), nil
	}
	return in.Tests.Margins(result.Level, result.Screened, in.Spec.Within == choices.Dunnett)
}

// stepsWithin reports whether a contrast's level depends on how the gene's other contrasts fare.
func (in *Input) stepsWithin() bool {
	stepwise := []string{choices.Holm, choices.Hochberg, choices.FixedSequence}
	return len(in.Contrasts) > 1 && slices.Contains(stepwise, in.Spec.Within)
}

func threeStepAssumes(in *Input) []Assumption {
	own := []Assumption{IndependentGenes}
	if in.Spec.FDR == choices.BY {
		own = []Assumption{AnyDependence}
	}
	if in.stepsWithin() {
		own = append(own, IndependentContrasts)
	}
	return in.assumes(in.Spec.Variance, own...)
}
