package simulate

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/stats"
)

var grandhi = &Scenario{
	Name:  "grandhi",
	About: "the three-step procedure's variants against that of Guo et al., for groups against a reference (section 3.4)",
	Runs:  1000,
	Params: []Param{
		alphaParam("0.05"),
		param("genes", "1000", whole(1, 1e7), "the number of genes"),
		param("groups", "4", whole(2, 100), "the number of groups, with the reference"),
		param("samples", "10", whole(2, 1e5), "the number of samples in a group"),
		param("effect", "2.5", size, "a changed gene's means are uniform from 0 to this"),
		param("correlated", "within,among", choice("within", "among"),
			"what is correlated: the groups within a gene, or the genes among themselves"),
		param("rho", "0,0.2,0.5,0.8", correlation, "their common correlation"),
		param("changed", "0.1,0.5,0.9", share, "the share of genes that change"),
	},
	prepare: prepareGrandhi,
}

// guo names the procedure of Guo et al.: Bonferroni's screen and Bonferroni's tests within a gene, on pairwise t tests.
const guo hierarchical.Within = "guo"

var grandhiVariants = []hierarchical.Within{
	hierarchical.Dunnett, hierarchical.DunnettDoubled,
	hierarchical.Holm, hierarchical.Hochberg, hierarchical.Bonferroni, guo,
}

func prepareGrandhi(s Setting) (*experiment, error) {
	model := groupModel(slices.Repeat([]int{s.int("samples")}, s.int("groups")), false)
	design, err := designFor(model, s.int("genes"))
	if err != nil {
		return nil, err
	}
	var arms []arm
	for _, variant := range grandhiVariants {
		arms = append(arms, arm{method: string(variant), rate: "mdFDR"})
	}

	run := func(_ context.Context, rng *rand.Rand) ([]outcome, error) {
		y, effects := drawGrandhi(rng, s, model)
		fits, pairwise, err := fitAndTest(design, y, stats.Options{Variance: stats.Pairwise})
		if err != nil {
			return nil, err
		}
		pooled, err := design.Test(fits, stats.Options{})
		if err != nil {
			return nil, err
		}
		dunnett, err := pooled.Dunnett()
		if err != nil {
			return nil, err
		}
		var outcomes []outcome
		for _, variant := range grandhiVariants {
			tests := hierarchical.Tests{Contrasts: s.int("groups") - 1, P: pooled.P, Sign: pooled.T, Dunnett: dunnett}
			options := hierarchical.Options{Alpha: s.float("alpha"), Within: variant}
			if variant == guo {
				tests.P = pairwise.P
				options.Screen = hierarchical.ScreenBonferroni
				options.Within = hierarchical.Bonferroni
			}
			result, err := hierarchical.ThreeStep(tests, options)
			if err != nil {
				return nil, err
			}
			outcomes = append(outcomes, mdFDR(result.Screened, result.Direction, effects))
		}
		return outcomes, nil
	}
	return &experiment{arms, run}, nil
}

// drawGrandhi returns a matrix, and each gene's true effect in each contrast. The genes that change come first.
func drawGrandhi(rng *rand.Rand, s Setting, model stats.Model) (y *mat.Dense, effects []float64) {
	genes := s.int("genes")
	if s.chosen("correlated") == "among" {
		y = noise(rng, genes, model.Samples, s.float("rho"), genes)
	} else {
		y = noise(rng, genes, model.Samples, 0, genes)
		for g := range genes { // The j-th samples of all groups share a part of their noise.
			mix(y.RawRowView(g), normals(rng, s.int("samples")), s.float("rho"))
		}
	}
	contrasts := s.int("groups") - 1
	changed := rounded(s.float("changed") * float64(genes))
	effects = make([]float64, genes*contrasts)
	for i := range changed * contrasts {
		effects[i] = s.float("effect") * rng.Float64()
	}
	shift(y, model.Groups.Codes, effects)
	return y, effects
}
